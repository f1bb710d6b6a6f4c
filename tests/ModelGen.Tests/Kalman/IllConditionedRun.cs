namespace ModelGen.Tests;

/// <summary>A seeded linear run with wide priors, exact readings, large regressors or singular matrices.</summary>
internal sealed class IllConditionedRun
{
    public const int Steps = 6;

    private readonly Random random;

    public IllConditionedRun(int seed)
    {
        random = new Random(seed);
        double width = Pick(1, 1e3, 1e5, 1e6, 1e7, 1e8);
        Prior = Three(() => Pick(width, width, width, 1, 0));

        double dt = Pick(1, 0.1, 0.37);
        bool isRegression = random.Next(5) == 0;
        Transition = isRegression ? Diagonal(() => 1) : PickTransition(dt);
        Noise = random.Next(4) switch
        {
            0 => Diagonal(() => 0),
            1 => Diagonal(() => Pick(0, 1, 0.01)),
            2 => Three<double[]>(() => [Dyadic(), 0, 0]),
            _ => Three(() => Three(Dyadic)),
        };

        double stdDev = Pick(1, 1, 0.3, 1e-3, 0);
        double offset = Pick(0, 2000, 1e6, 1.7e9);
        double[] h = random.Next(2) == 0 ? Diagonal(() => 1)[random.Next(3)] : Three(Dyadic);
        double[] Slopes(int step) => isRegression ? [1, offset + 64 * step, Dyadic()] : h;
        Sensors = [.. Enumerable.Range(0, Steps).Select(step => (Slopes(step), stdDev))];
    }

    public double[] Prior { get; }

    public double[][] Transition { get; }

    public double[][] Noise { get; }

    public (double[] H, double StdDev)[] Sensors { get; }

    public Linear Model =>
        new()
        {
            Prior = Linear.Triple.Of(Prior),
            F = Linear.Rows.Of(Transition),
            L = Linear.Rows.Of(Noise),
        };

    /// <summary>A reading that the model allows, and that is not far out even if the prior is wide.</summary>
    public double Reading(PreciseKalman exact, int step)
    {
        (double mean, double variance) = exact.Forecast(Sensors[step].H);
        double spread = Math.Sqrt(variance + Math.Pow(Sensors[step].StdDev, 2));
        return mean + Math.Min(spread, 10) * Math.Sin(step * step + 1);
    }

    public override string ToString()
    {
        static string Show(params double[][] rows) => string.Join("; ", rows.Select(row => string.Join(' ', row)));
        return $"prior {Show(Prior)}, F {Show(Transition)}, L {Show(Noise)}, h {Show(Sensors[0].H)} ± {Sensors[0].StdDev}";
    }

    private static T[] Three<T>(Func<T> next) => [next(), next(), next()];

    private static double[][] Diagonal(Func<double> next) =>
        [
            [next(), 0, 0],
            [0, next(), 0],
            [0, 0, next()],
        ];

    private double[][] PickTransition(double dt) =>
        random.Next(5) switch
        {
            0 =>
            [
                [1, dt, dt * dt / 2],
                [0, 1, dt],
                [0, 0, 1],
            ],
            1 =>
            [
                [1, 0, 0],
                [dt, 1, 0],
                [0, 0, 0.5],
            ],
            2 =>
            [
                [1.45, 1, 0],
                [-0.75, 0, 1],
                [0, 0, 0],
            ],
            3 =>
            [
                [1, 0, 0],
                [0, Math.Cos(dt), Math.Sin(dt)],
                [0, -Math.Sin(dt), Math.Cos(dt)],
            ],
            _ => Three(() => Three(Dyadic)),
        };

    // Coarse values often cancel exactly, which makes singular matrices and hidden directions.
    private double Dyadic() => random.Next(-4, 5) / 4.0;

    private double Pick(params double[] values) => values[random.Next(values.Length)];
}
