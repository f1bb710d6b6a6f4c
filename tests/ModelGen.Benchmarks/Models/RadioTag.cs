using System.Runtime.CompilerServices;

namespace ModelGen.Benchmarks;

/// <summary>A tag that moves in a hall, and measures its range to eight radio anchors. Units are SI.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class RadioTag(Triple[] anchors)
{
    public const int Anchors = 8;

    public record struct State(Triple Position, Triple Velocity);

    [InlineArray(Anchors)]
    public struct Ranges
    {
        private double first;
    }

    [Initial]
    public State Start(Noise n) => new(new Triple(15, 10, 2).Blurred(1, n), default(Triple).Blurred(1, n));

    [Transition]
    public State Move(State s, double dt, Noise n) => new(s.Position + dt * s.Velocity, s.Velocity.Blurred(0.1, n));

    [Measurement]
    public Ranges Radio(State s, Noise n)
    {
        Ranges ranges = default;
        for (int i = 0; i < Anchors; i++)
        {
            Triple d = s.Position - anchors[i];
            ranges[i] = n.Normal(Math.Sqrt(d.X * d.X + d.Y * d.Y + d.Z * d.Z), 0.1);
        }

        return ranges;
    }
}
