namespace ModelGen.Tests;

internal static class Every
{
    /// <summary>Those that any model with normal draws can have.</summary>
    public const Filters Filter =
        Filters.Ekf | Filters.Particle | Filters.EkfBank | Filters.Ukf | Filters.SquareRootEkf | Filters.Information;
}

/// <summary>x′ = f x + u + w and z = x + v.</summary>
[StateSpaceModel(Every.Filter | Filters.Grid)]
public partial class Walk
{
    public double Prior { get; set; } = 1;
    public double Drift { get; set; } = 1;
    public double Blur { get; set; } = 1;

    [Initial]
    public double Start(Noise n) => n.Normal(0, Prior);

    [Transition]
    public double Move(double x, Noise n, double f = 1, double u = 0) => n.Normal(f * x + u, Drift);

    [Measurement]
    public double Direct(double x, Noise n) => n.Normal(x, Blur);

    [Measurement]
    public double Root(double x, Noise n) => n.Normal(Math.Sqrt(x), Blur);

    [Proposal(nameof(Direct))]
    public double Halfway(double x, double z, double f, Noise n) => n.StudentT((f * x + z) / 2, 0.8, 5);
}

[StateSpaceModel(Every.Filter)]
public partial class Compass
{
    [Initial]
    [return: Angle]
    public double Start(Noise n) => n.Normal(3.1, 0.1);

    [Transition]
    public double Turn(double heading, double by, Noise n) => heading + by;

    [Measurement]
    [return: Angle]
    public double Needle(double heading, Noise n) => n.Normal(heading, 0.1);
}

/// <summary>Two states with one shared draw, and sensors for the awkward cases.</summary>
[StateSpaceModel(Every.Filter | Filters.RaoBlackwellized, AdvancedSampling = true, KeepSampled = ["A"])]
public partial class Plane
{
    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, Noise n)
    {
        double w = n.Normal(0, 1);
        return new(x.A + w / 2, x.B + w);
    }

    [Measurement]
    public Pair Both(Pair x, Noise n) => new(n.Normal(x.A, 1), n.Normal(x.B, 1));

    [Measurement]
    public double First(Pair x, double stdDev, Noise n) => n.Normal(x.A, stdDev);

    [Measurement]
    public Pair Twice(Pair x, double stdDev, Noise n) => new(n.Normal(x.A, stdDev), n.Normal(x.A, stdDev));

    [Measurement]
    public Pair NearlyTwice(Pair x, double d, Noise n) => new(n.Normal(x.A + x.B, d), n.Normal(x.A + (1 + d) * x.B, d));

    [Measurement]
    public Pair Reported(Pair x, ReadOnlySpan<double> covariance, Noise n) => n.Normal(x, covariance);
}

/// <summary>A position and its velocity.</summary>
[StateSpaceModel(Every.Filter | Filters.Grid | Filters.RaoBlackwellized, AdvancedSampling = true, KeepSampled = ["A"])]
public partial class Cart
{
    public double Density { get; set; } = 1;
    public double Blur { get; set; } = 1;

    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, double dt, Noise n)
    {
        var (position, velocity) = n.IntegratedWhiteNoise(Density, dt);
        return new(x.A + x.B * dt + position, x.B + velocity);
    }

    [Measurement]
    public double Position(Pair x, Noise n) => n.Normal(x.A, Blur);
}

/// <summary>Nonlinear, with an angle, noise that is not additive, and correlated readings.</summary>
[StateSpaceModel(Every.Filter, AdvancedSampling = true)]
public partial class Turner
{
    public record struct State(double X, double Y, double Speed, [Angle] double Heading, double TurnRate);

    public record struct Echo(double Range, [Angle] double Bearing);

    [Initial]
    public State Start(Noise n) =>
        new(n.Normal(20, 1), n.Normal(5, 1), n.Normal(2, 0.3), n.Normal(3, 0.2), n.Normal(0.1, 0.05));

    [Transition]
    public State Move(State s, double dt, Noise n)
    {
        double half = s.TurnRate * dt / 2,
            chord = s.Speed * dt * ModelMath.Sinc(half);
        return new(
            s.X + chord * Math.Cos(s.Heading + half),
            s.Y + chord * Math.Sin(s.Heading + half),
            s.Speed * Math.Exp(n.Normal(0, 0.05 * Math.Sqrt(dt))),
            s.Heading + 2 * half,
            n.Normal(s.TurnRate, 0.02 * Math.Sqrt(dt))
        );
    }

    [Measurement]
    public Echo Radar(State s, Pair site, Noise n)
    {
        double dx = s.X - site.A,
            dy = s.Y - site.B,
            common = n.Normal(0, 1);
        return new(
            n.Normal(Math.Sqrt(dx * dx + dy * dy), 0.3) + 0.2 * common,
            n.Normal(Math.Atan2(dy, dx), 0.02) + 0.01 * common
        );
    }
}
