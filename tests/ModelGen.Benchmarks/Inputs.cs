namespace ModelGen.Benchmarks;

/// <summary>The data of the workloads, by the same formulas as in the C++ baseline.</summary>
internal static class Inputs
{
    public const int Steps = 10_000,
        ParticleSteps = 50,
        Tracks = 1024;

    /// <summary>Not a constant, as in a real tracker.</summary>
    public static double TimeStep { get; set; } = 0.1;

    public static ConstantVelocity.Fix[] Fixes { get; } =
        Series(Steps + Tracks, k => new ConstantVelocity.Fix(
            Target(k).X + 0.5 * Wobble(k, 0),
            Target(k).Y + 0.5 * Wobble(k, 1)
        ));

    public static TurningTarget.Echo[] Echoes { get; } = Series(Steps + Tracks, k =>
        {
            (double x, double y, double vx, double vy) = Target(k);
            double range = Math.Sqrt(x * x + y * y);
            return new TurningTarget.Echo(
                range + 0.3 * Wobble(k, 0),
                Math.Atan2(y, x) + 0.03 * Wobble(k, 1),
                (x * vx + y * vy) / range + 0.3 * Wobble(k, 2)
            );
        });

    public static (Triple Force, Triple Fix)[] Flight { get; } =
        Series(Steps, k =>
            (
                new Triple(Wobble(k, 3), Wobble(k, 4), 9.81 + Wobble(k, 5)),
                new Triple(Wobble(k, 0), Wobble(k, 1), Wobble(k, 2))
            )
        );

    public static double[] Squares { get; } = SimulateGrowth();

    public static Unicycle.Sighting[] Sightings { get; } = SimulateUnicycle();

    public static double[,] Coupling { get; } =
        Matrix(Dense30.States, (i, j) => (i == j ? -1 : 0) + 0.1 * Wobble(i * i, j));

    public static double[,] View { get; } = Matrix(Dense30.Readings, (i, j) => Wobble(j * j, i));

    public static double[][] DenseReadings { get; } = Series(200, k => Series(Dense30.Readings, i => Wobble(k, i)));

    public static double Wobble(int k, int channel) => Math.Sin(12.9898 * k + 78.233 * channel);

    public static (double X, double Y, double Vx, double Vy) Target(int k) =>
        (
            100 + 50 * Math.Cos(0.02 * k),
            20 + 50 * Math.Sin(0.02 * k),
            -10 * Math.Sin(0.02 * k),
            10 * Math.Cos(0.02 * k)
        );

    public static T[] Series<T>(int count, Func<int, T> at) => [.. Enumerable.Range(1, count).Select(at)];

    private static double[,] Matrix(int rows, Func<int, int, double> entry)
    {
        var matrix = new double[rows, Dense30.States];
        for (int at = 0; at < matrix.Length; at++)
        {
            matrix[at / Dense30.States, at % Dense30.States] = entry(at / Dense30.States, at % Dense30.States);
        }

        return matrix;
    }

    private static double[] SimulateGrowth()
    {
        double x = 0;
        return Series(ParticleSteps, k =>
        {
            x = x / 2 + 25 * x / (1 + x * x) + 8 * Math.Cos(1.2 * k) + Math.Sqrt(10) * Wobble(k, 0);
            return x * x / 20 + Wobble(k, 1);
        });
    }

    private static Unicycle.Sighting[] SimulateUnicycle()
    {
        double x = 0,
            y = 0,
            heading = 0;
        return Series(ParticleSteps, k =>
        {
            (x, y, heading) = (x + 0.1 * Math.Cos(heading), y + 0.1 * Math.Sin(heading), heading + 0.05);
            return new Unicycle.Sighting(
                double.Hypot(3 - x, 4 - y) + 0.1 * Wobble(k, 0),
                ModelMath.WrapAngle(Math.Atan2(4 - y, 3 - x) - heading + 0.05 * Wobble(k, 1))
            );
        });
    }
}
