namespace ModelGen.Tests;

/// <summary>A place on a plane, seen from many landmarks or through many linear combinations.</summary>
[StateSpaceModel(Every.Filter | Filters.Grid, AdvancedSampling = true)]
public partial class Fixes
{
    public record struct Sighting(double Range, [Angle] double Bearing);

    public double Prior { get; init; } = 1;

    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, Prior), n.Normal(0, 0.5 * Prior));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(0.9 * x.A + 0.2 * x.B, 0.5), n.Normal(0.8 * x.B, 0.4));

    /// <summary>The two components share a draw.</summary>
    [Measurement]
    public Sighting Sight(Pair x, Pair landmark, double stdDev, Noise n)
    {
        double dx = landmark.A - x.A;
        double dy = landmark.B - x.B;
        double shared = n.Normal(0, stdDev);
        return new(Math.Sqrt(dx * dx + dy * dy) + shared, n.Normal(Math.Atan2(dy, dx) + 0.1 * shared, 0.1));
    }

    [Measurement]
    public double Sum(Pair x, Pair h, double stdDev, Noise n) => n.Normal(h.A * x.A + h.B * x.B, stdDev);

    /// <summary>A batch of three of <see cref="Sum"/> as one reading, under the name that a batch would have.</summary>
    [Measurement]
    public Three SumBatch(Pair x, Pair first, Pair second, Pair third, double stdDev, Noise n) =>
        new(Sum(x, first, stdDev, n), Sum(x, second, stdDev, n), Sum(x, third, stdDev, n));

    public record struct Three(double First, double Second, double Third);
}

/// <summary>Sensors that only weighted points can use.</summary>
[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class Beams
{
    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Move(double x, Noise n) => n.Normal(x, 1);

    [Measurement]
    public double Within(double x, Noise n) => n.Uniform(x - 1, x + 1);

    [Measurement]
    public double Root(double x, double from, Noise n) => n.Normal(Math.Sqrt(x - from), 1);

    [Measurement]
    public int Photons(double x, double exposure, Noise n) => n.Poisson(exposure * Math.Exp(x / 4));

    [LogLikelihood]
    public double Hit(double x, ReadOnlySpan<double> walls, int wall, double width) =>
        -Math.Abs(x - walls[wall]) / width;
}

/// <summary>A is sampled and B marginalised, with one covariance for all particles.</summary>
[StateSpaceModel(Filters.RaoBlackwellized, KeepSampled = ["A"])]
public partial class SharedSlope
{
    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 0.5));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(x.A, 0.5), n.Normal(x.B, 0.4));

    [Measurement]
    public double Sum(Pair x, double slope, Noise n) => n.Normal(x.A + slope * x.B, 1 + 0.1 * slope);

    [Measurement]
    public double First(Pair x, Noise n) => n.Normal(x.A, 1);
}

/// <summary>The same, with a covariance for each particle.</summary>
[StateSpaceModel(Filters.RaoBlackwellized, KeepSampled = ["A"])]
public partial class OwnSlope
{
    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 0.5));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(x.A, 0.5), n.Normal(x.B, 0.4));

    [Measurement]
    public double Sum(Pair x, double slope, Noise n) => n.Normal(x.A + slope * Math.Cos(x.A) * x.B, 1);
}
