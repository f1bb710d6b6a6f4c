namespace ModelGen.Tests;

[StateSpaceModel(Filters.Particle | Filters.Grid, AdvancedSampling = true)]
public partial class Cubic
{
    [Initial] public double Start(Noise n) => n.Normal(0, 0.2);
    [Transition] public double Move(double x, Noise n) => n.Normal(0.99 * x, 0.2);
    [Measurement] public double Cube(double x, Noise n) => n.Normal(0.1 * x * x * x, 0.1);
    [Proposal(nameof(Cube))] public double Nudge(double x, double z, Noise n) => n.Laplace(0.99 * x + 0.1 * Math.Tanh(z - 0.1 * x * x * x), 0.18);
}

/// <summary>A car on a circular track, seen by its bearing from the origin.</summary>
[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class Track
{
    private const double Degree = Math.PI / 180;

    [Initial] public double Start(Noise n) => n.Normal(50 * Degree, 10 * Degree);
    [Transition] public double Move(double phi, Noise n) => n.Normal(phi + 2 * Degree, 10 * Degree);
    [Measurement] public double Bearing(double phi, Noise n) => n.Normal(Math.Atan2(200 * Math.Sin(phi) + 500, 200 * Math.Cos(phi) + 500), 5 * Degree);
}

[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class TwoRanges
{
    [Initial] public Pair Start(Noise n) => new(n.Normal(0, 10), n.Normal(0, 10));
    [Transition] public Pair Move(Pair p, Noise n) => new(n.Normal(p.A, 1), n.Normal(p.B, 1));
    [Measurement] public Pair Ranges(Pair p, Noise n) => new(n.Normal(double.Hypot(p.A + 5, p.B), 1), n.Normal(double.Hypot(p.A, p.B - 5), 1));
}

/// <summary>A motor with impulsive loads, whose angle is read with outliers. The load is kept in the state so that it is estimated.</summary>
[StateSpaceModel]
public partial class Motor
{
    public record struct State(double Speed, double Angle, double Load);

    [Initial] public State Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 0.1), 0);

    [Transition]
    public State Move(State x, double u, Noise n)
    {
        double load = n.Laplace(0, 0.1);
        return new(0.7 * x.Speed + 11.8 * (u + load), 0.08 * x.Speed + x.Angle + 0.6 * (u + load), load);
    }

    [Measurement] public double Encoder(State x, Noise n) => n.Laplace(x.Angle, 0.1);
}

/// <summary>A moving peak, half of whose readings are clutter.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Clutter(double width)
{
    [Initial] public double Start(Noise n) => n.Uniform(-10, 10);
    [Transition] public double Move(double x, Noise n) => n.Normal(x, 0.3);
    [Measurement] public double See(double x, Noise n) => n.Bernoulli(0.5) ? n.Uniform(-30, 30) : n.Normal(x, width);
    [LogLikelihood] public double TwoPeaks(double x) => ModelMath.LogSumExp(LogDensity.Normal(x, -5, width), LogDensity.Normal(x, 5, width) + Math.Log(0.8));
}
