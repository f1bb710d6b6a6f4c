using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks.Rivals;

/// <summary>
/// Filters as they are written in plain C#: loops over arrays that are made once, and <see cref="Random"/>.
/// </summary>
internal static class ScalarFilters
{
    public static double ConstantVelocity()
    {
        double[] x = [150, 20, 0, 10],
            cross = new double[4];
        double[,] p =
            {
                { 1, 0, 0, 0 },
                { 0, 1, 0, 0 },
                { 0, 0, 1, 0 },
                { 0, 0, 0, 1 },
            },
            f = (double[,])p.Clone(),
            fp = new double[4, 4];
        foreach (ConstantVelocity.Fix fix in Fixes.AsSpan(0, Steps))
        {
            double dt = f[0, 2] = f[1, 3] = TimeStep;
            (x[0], x[1]) = (x[0] + dt * x[2], x[1] + dt * x[3]);
            for (int i = 0; i < 4; i++)
            {
                for (int j = 0; j < 4; j++)
                {
                    fp[i, j] = f[i, 0] * p[0, j] + f[i, 1] * p[1, j] + f[i, 2] * p[2, j] + f[i, 3] * p[3, j];
                }
            }

            for (int i = 0; i < 4; i++)
            {
                for (int j = 0; j < 4; j++)
                {
                    double noise = i % 2 == j % 2 ? 4 * (i < 2 ? dt * dt / 2 : dt) * (j < 2 ? dt * dt / 2 : dt) : 0;
                    p[i, j] = fp[i, 0] * f[j, 0] + fp[i, 1] * f[j, 1] + fp[i, 2] * f[j, 2] + fp[i, 3] * f[j, 3] + noise;
                }
            }

            Observe(x, p, cross, 0, fix.X);
            Observe(x, p, cross, 1, fix.Y);
        }

        return x[0];
    }

    public static double Growth(int count)
    {
        var random = new Random(1);
        double[] x = new double[count],
            next = new double[count],
            weights = new double[count];
        double logLikelihood = 0;
        for (int k = 1; k <= ParticleSteps; k++)
        {
            double drive = 8 * Math.Cos(1.2 * k),
                total = 0;
            for (int i = 0; i < count; i++)
            {
                double normal =
                    Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
                x[i] = x[i] / 2 + 25 * x[i] / (1 + x[i] * x[i]) + drive + Math.Sqrt(10) * normal;
                double miss = Squares[k - 1] - x[i] * x[i] / 20;
                total += weights[i] = Math.Exp(-0.5 * miss * miss);
            }

            logLikelihood += Math.Log(total / count / Math.Sqrt(Math.Tau));
            double offset = random.NextDouble(),
                reached = weights[0];
            for (int i = 0, parent = 0; i < count; i++)
            {
                while (reached < (i + offset) * total / count && parent < count - 1)
                {
                    reached += weights[++parent];
                }

                next[i] = x[parent];
            }

            (x, next) = (next, x);
        }

        return logLikelihood;
    }

    /// <summary>
    /// The cubic model on a grid. The transition's matrix is worked out once, as a careful user would.
    /// </summary>
    public static Func<double> CubicGrid(GridAxis axis, double[] readings)
    {
        static double Normal(double x, double stdDev) =>
            Math.Exp(-0.5 * x * x / (stdDev * stdDev)) / (stdDev * Math.Sqrt(Math.Tau));
        double[] points = [.. Enumerable.Range(0, axis.Count).Select(i => axis[i])];
        double[][] transition =
        [
            .. points.Select(to =>
                points
                    .Select(from => Normal(to - 0.99 * from, 0.2) * axis.Step is > 1e-100 and var share ? share : 0)
                    .ToArray()
            ),
        ];
        return () =>
        {
            (double[] mass, double[] next, double logLikelihood) = (
                [.. points.Select(x => Normal(x, 0.2) * axis.Step)],
                new double[axis.Count],
                0
            );
            foreach (double z in readings)
            {
                double total = 0;
                for (int to = 0; to < mass.Length; to++)
                {
                    (double[] row, double sum) = (transition[to], 0);
                    for (int from = 0; from < mass.Length; from++)
                    {
                        sum += row[from] * mass[from];
                    }

                    total += next[to] = sum * Normal(z - 0.1 * points[to] * points[to] * points[to], 0.1);
                }

                for (int i = 0; i < mass.Length; i++)
                {
                    // Subnormal products would be unfairly slow.
                    mass[i] = next[i] > 1e-100 * total ? next[i] / total : 0;
                }

                logLikelihood += Math.Log(total);
            }

            return logLikelihood;
        };
    }

    private static void Observe(double[] x, double[,] p, double[] cross, int field, double reading)
    {
        double inverse = 1 / (p[field, field] + 0.25),
            miss = reading - x[field];
        for (int i = 0; i < 4; i++)
        {
            cross[i] = p[i, field];
        }

        for (int i = 0; i < 4; i++)
        {
            x[i] += cross[i] * inverse * miss;
            for (int j = 0; j < 4; j++)
            {
                p[i, j] -= cross[i] * cross[j] * inverse;
            }
        }
    }
}
