using System.Collections.Immutable;

namespace ModelGen.Tests;

/// <summary>A cart that is pushed, with two sensors. Its time step is between its inputs.</summary>
[StateSpaceModel(
    Filters.Ekf
        | Filters.Ukf
        | Filters.SquareRootEkf
        | Filters.Information
        | Filters.Particle
        | Filters.Grid
        | Filters.RaoBlackwellized,
    AdvancedSampling = true,
    KeepSampled = ["V"]
)]
public partial class Trolley
{
    public record struct State(double X, double V);

    /// <summary>The speed sensor throws for a scale above this.</summary>
    public double LargestScale { get; set; } = 10;

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public State Move(State s, double push, [TimeStep] double dt, Noise n, double drag = 0.1) =>
        new(n.Normal(s.X + s.V * dt, Math.Sqrt(dt)), n.Normal(s.V + (push - drag * s.V) * dt, Math.Sqrt(dt)));

    [Measurement]
    public double Position(State s, Noise n) => n.Normal(s.X, 0.7);

    [Measurement]
    public double Speed(State s, double scale, Noise n) =>
        scale <= LargestScale ? n.Normal(scale * Math.Tanh(s.V), 0.5) : throw new ArgumentException("Too large.");
}

/// <summary>A walk with no inputs, whose sensors take each kind of argument.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Drifting
{
    public record struct Padded(byte Id, double Gain, long Tick, double? Offset);

    public record struct Named(string Name, double Offset);

    public sealed record Beacon(double Offset);

    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Move(double x, [TimeStep] double dt, Noise n) => n.Normal(x, Math.Sqrt(dt));

    [Measurement]
    public double Level(double x, Noise n) => n.Normal(x, 1);

    [Measurement]
    public double Tables(
        double x,
        ReadOnlySpan<double> span,
        double[]? array,
        double[,] matrix,
        List<Padded> list,
        IReadOnlyList<int> counts,
        ImmutableArray<float> weights,
        Noise n
    )
    {
        double last = array is null ? 0 : array[^1];
        return n.Normal(span[^1] * Math.Sin(x) + last + matrix[1, 0] * list[0].Gain + counts[0] * weights[0], 1);
    }

    [Measurement]
    public double Struct(double x, Padded padded, double time, Noise n) =>
        n.Normal(padded.Gain * Math.Sin(x) + padded.Tick % 10 + (padded.Offset ?? 0) + time, 1);

    [Measurement]
    public double Objects(double x, Beacon beacon, Named named, Noise n) =>
        n.Normal(Math.Sin(x + beacon.Offset) + named.Offset + named.Name.Length, 1);
}
