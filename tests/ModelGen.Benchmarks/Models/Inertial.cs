namespace ModelGen.Benchmarks;

public readonly record struct Triple(double X, double Y, double Z)
{
    public static Triple operator +(Triple a, Triple b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Triple operator -(Triple a, Triple b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Triple operator *(double scale, Triple a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    public Triple Cross(Triple b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    public Triple Blurred(double stdDev, Noise n) => new(n.Normal(X, stdDev), n.Normal(Y, stdDev), n.Normal(Z, stdDev));
}

/// <summary>The small-angle error model of an inertial navigator.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Inertial
{
    public record struct State(
        Triple Position,
        Triple Velocity,
        Triple Tilt,
        Triple AccelerometerBias,
        Triple GyroBias
    );

    [Initial]
    public State Start(Noise n) => new(Unit(n), Unit(n), Unit(n), Unit(n), Unit(n));

    [Transition]
    public State Move(State s, Triple force, double dt, Noise n)
    {
        double root = Math.Sqrt(dt);
        return new(
            s.Position + dt * s.Velocity,
            (s.Velocity - (dt * force).Cross(s.Tilt) - dt * s.AccelerometerBias).Blurred(1e-1 * root, n),
            (s.Tilt - dt * s.GyroBias).Blurred(1e-2 * root, n),
            s.AccelerometerBias.Blurred(1e-3 * root, n),
            s.GyroBias.Blurred(1e-4 * root, n)
        );
    }

    [Measurement]
    public Triple Fix(State s, Noise n) => s.Position.Blurred(1, n);

    private static Triple Unit(Noise n) => default(Triple).Blurred(1, n);
}
