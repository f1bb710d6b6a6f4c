namespace ModelGen;

/// <summary>Central differences of the log-likelihood, along some steps and their sums in pairs.</summary>
internal sealed class Stencil
{
    private readonly Objective objective;
    private readonly Trial centre;
    private readonly double[][] steps;

    // For each step, the slope. For each pair, minus the second derivative.
    private readonly double[] rises;
    private readonly double[][] bends;

    public Stencil(Objective objective, Trial centre, double[][] steps)
    {
        this.objective = objective;
        this.centre = centre;
        this.steps = [.. steps.Select(Representable)];
        rises = new double[steps.Length];
        bends = [.. steps.Select(_ => new double[steps.Length])];
        for (int i = 0; i < steps.Length; i++)
        {
            (rises[i], bends[i][i]) = Differences(this.steps[i], 1);
        }
    }

    /// <summary>The second difference along one step; infinite if the model failed there.</summary>
    public double Bend(int step) => bends[step][step];

    /// <summary>Measures the mixed differences, and returns whether the model ran at all their points.</summary>
    public bool MeasurePairs()
    {
        for (int i = 0; i < steps.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double[] both = [.. steps[i].Zip(steps[j], (first, second) => first + second)];
                double mixed = (Differences(both, 1).Bend - Bend(i) - Bend(j)) / 2;
                if (!double.IsFinite(mixed))
                {
                    return false;
                }

                bends[i][j] = mixed;
                bends[j][i] = mixed;
            }
        }

        return true;
    }

    /// <summary>Repeats a step at a third of its length, and extrapolates its slope from the two.</summary>
    /// <returns>How much more curvature the shorter step sees: none on a parabola, and more at a kink.</returns>
    public double Refine(int step)
    {
        (double rise, double bend) = Differences(steps[step], 1.0 / 3);
        rises[step] = double.IsFinite(rise) ? (27 * rise - rises[step]) / 8 : rises[step];
        return 9 * bend - Bend(step);
    }

    /// <summary>Each step, less its shares of others, so that no two have a mixed derivative: Gram–Schmidt.</summary>
    /// <param name="leastBend">Below this a direction counts as flat, and is taken from no other.</param>
    public Direction[] Conjugate(double leastBend)
    {
        double[][] remaining = [.. bends.Select(row => row.ToArray())];
        double[][] ways = [.. steps.Select(step => step.ToArray())];
        double[] slopes = [.. rises];
        List<int> waiting = [.. Enumerable.Range(0, steps.Length)];
        while (waiting.Count > 0)
        {
            // Taking the most curved first keeps the shares below 1.
            int pivot = waiting.MaxBy(i => Math.Abs(remaining[i][i]));
            waiting.Remove(pivot);
            if (Math.Abs(remaining[pivot][pivot]) <= leastBend)
            {
                break;
            }

            foreach (int other in waiting)
            {
                double share = remaining[other][pivot] / remaining[pivot][pivot];
                Dense.AddScaled(remaining[other], -share, remaining[pivot]);
                Dense.AddScaled(ways[other], -share, ways[pivot]);
                slopes[other] -= share * slopes[pivot];
            }
        }

        return [.. ways.Select((way, i) => new Direction(way, slopes[i], remaining[i][i]))];
    }

    // Beside a large value, a step and its third must be whole numbers of that value's last place.
    private double[] Representable(double[] step) =>
        [.. step.Zip(centre.Point, (move, value) => 3 * (value + move / 3 - value))];

    private (double Rise, double Bend) Differences(double[] step, double share)
    {
        double ahead = objective.Try(centre.Moved(share, step)).LogLikelihood - centre.LogLikelihood;
        double behind = objective.Try(centre.Moved(-share, step)).LogLikelihood - centre.LogLikelihood;
        return ((ahead - behind) / 2, -(ahead + behind));
    }
}

/// <summary>A step, t times which changes the log-likelihood by Rise × t − Bend × t² / 2.</summary>
internal readonly record struct Direction(double[] Step, double Rise, double Bend)
{
    public double[] Times(double factor) => [.. Step.Select(entry => factor * entry)];
}
