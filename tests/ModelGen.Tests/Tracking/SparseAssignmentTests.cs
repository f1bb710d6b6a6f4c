using ModelGen.Tracking;

namespace ModelGen.Tests;

public class SparseAssignmentTests
{
    [Theory]
    [InlineData(double.PositiveInfinity, true)]
    [InlineData(double.PositiveInfinity, false)]
    [InlineData(0.0, true)]
    [InlineData(1.5, false)]
    public void It_equals_brute_force(double unpaired, bool hasTies)
    {
        var random = new Random(1);
        var assignment = new SparseAssignment(mostRows: 6, expectedColumns: 1, expectedPairs: 1);
        for (int run = 0; run < 1500; run++)
        {
            double[,] costs = RandomCosts(random, hasTies);
            int[] columns = Solve(assignment, costs, unpaired);
            int[] used = [.. columns.Where(column => column >= 0)];
            Assert.Equal(used.Length, used.Distinct().Count());

            // No sum of real costs comes near this.
            double penalty = Math.Min(unpaired, 1000);
            double total = columns.Select((column, row) => column < 0 ? penalty : costs[row, column]).Sum();
            Near(Cheapest(costs, penalty, row: 0, taken: 0), total, 1e-9);
        }
    }

    [Fact]
    public void Huge_costs_in_one_group_do_not_blur_another()
    {
        const double No = double.NaN;
        double[,] costs =
        {
            { 1e200, No, No },
            { No, 1e-9, 2e-9 },
            { No, 2e-9, 9e-9 },
        };
        Assert.Equal([0, 2, 1], Solve(new SparseAssignment(3, 3, 9), costs, double.PositiveInfinity));
    }

    // NaN is a forbidden pair.
    private static double[,] RandomCosts(Random random, bool hasTies)
    {
        var costs = new double[random.Next(7), random.Next(7)];
        double density = random.NextDouble();
        for (int row = 0; row < costs.GetLength(0); row++)
        {
            for (int column = 0; column < costs.GetLength(1); column++)
            {
                double cost = hasTies ? random.Next(-2, 2) : 8 * random.NextDouble() - 4;
                costs[row, column] = random.NextDouble() < density ? cost : double.NaN;
            }
        }

        return costs;
    }

    private static int[] Solve(SparseAssignment assignment, double[,] costs, double unpaired)
    {
        assignment.Begin(costs.GetLength(1));
        for (int row = 0; row < costs.GetLength(0); row++)
        {
            assignment.AddRow();
            for (int column = 0; column < costs.GetLength(1); column++)
            {
                if (!double.IsNaN(costs[row, column]))
                {
                    assignment.Allow(column, costs[row, column]);
                }
            }
        }

        assignment.Solve(unpaired);
        return [.. Enumerable.Range(0, costs.GetLength(0)).Select(assignment.ColumnOf)];
    }

    private static double Cheapest(double[,] costs, double unpaired, int row, int taken)
    {
        if (row == costs.GetLength(0))
        {
            return 0;
        }

        double best = unpaired + Cheapest(costs, unpaired, row + 1, taken);
        for (int column = 0; column < costs.GetLength(1); column++)
        {
            if ((taken & (1 << column)) == 0 && !double.IsNaN(costs[row, column]))
            {
                best = Math.Min(best, costs[row, column] + Cheapest(costs, unpaired, row + 1, taken | (1 << column)));
            }
        }

        return best;
    }
}
