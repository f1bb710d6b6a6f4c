namespace ModelGen.Tests;

/// <summary>The runtime's own passes over a block, at both widths.</summary>
public class BlockLoopTests
{
    private const double Ulp = 2.3e-16;

    private static readonly BlockLoops[] Widths = [new PortableLoops(), new WideLoops()];

    [Fact]
    public void A_weight_is_the_exponential_to_within_the_rounding_of_its_log()
    {
        double[] logs = [.. Seeds(4096, i => -Math.Pow((i - 1) / 4096.0, 4) * 699)];
        foreach (BlockLoops loops in Widths)
        {
            var weights = new double[logs.Length];
            loops.Exponentiate(weights, logs, largest: 0, ahead: default);
            Assert.Equal(1, weights[0]);
            Assert.All(logs.Zip(weights), each => Near(1, each.Second / Math.Exp(each.First), Ulp * (3 - each.First)));
        }
    }

    [Fact]
    public void The_direction_of_one_angle_is_its_sine_and_cosine()
    {
        // Doubling the half angle multiplies its error of 5 × 10⁻¹⁶ by up to four, and rounds twice.
        const double Tolerance = 4 * 5e-16 + 2 * Ulp;
        foreach (BlockLoops loops in Widths)
        {
            foreach (double angle in Seeds(1001, i => Math.PI * ((i - 1) / 500.0 - 1)))
            {
                double[] angles = [.. Enumerable.Repeat(angle, 16)];
                (double sin, double cos) = loops.WeightedDirection([1, .. new double[15]], angles);
                Near(Math.Sin(angle), sin, Tolerance);
                Near(Math.Cos(angle), cos, Tolerance);
            }
        }
    }

    [Fact]
    public void A_value_that_is_not_finite_is_found_in_any_lane()
    {
        foreach (BlockLoops loops in Widths)
        {
            double[] values = [.. Seeds(32, i => i % 2 == 0 ? double.MaxValue : double.MinValue)];
            Assert.True(loops.AllFinite(values));
            foreach (int lane in Enumerable.Range(0, values.Length))
            {
                foreach (double bad in (double[])[double.NaN, double.PositiveInfinity, double.NegativeInfinity])
                {
                    double[] spoilt = [.. values[..lane], bad, .. values[(lane + 1)..]];
                    Assert.False(loops.AllFinite(spoilt));

                    double largest = loops.AddLogWeights(new double[32], spoilt, previous: default, offset: 0);
                    Assert.Equal(bad < 0 ? double.MaxValue : double.NaN, largest);
                }
            }
        }
    }

    [Fact]
    public void A_NaN_does_not_hide_a_huge_angle()
    {
        foreach (BlockLoops loops in Widths)
        {
            double[] angles = [1e18, .. Enumerable.Repeat(double.NaN, 31)];
            var sines = new double[32];
            loops.SinCos(sines, new double[32], angles, ahead: default);
            Near(Math.Sin(1e18), sines[0], 4 * Ulp);
        }
    }

    [Fact]
    public void A_merge_counts_the_ends_up_to_each_point()
    {
        var random = new Random(1);
        double[] Rising(int count) => [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(60)).Order()];
        for (int run = 0; run < 200; run++)
        {
            double[] points = Rising(random.Next(1, 100));
            double[] ends = Rising(random.Next(0, 100));
            foreach (BlockLoops loops in Widths)
            {
                var counts = new int[points.Length];
                loops.Merge(
                    counts,
                    [.. points, .. Enumerable.Repeat(points[^1], 16)],
                    [.. ends, .. Enumerable.Repeat(double.PositiveInfinity, 16)],
                    start: 7
                );
                Assert.Equal(points.Select(point => 7 + ends.Count(end => end <= point)), counts);
            }
        }
    }
}
