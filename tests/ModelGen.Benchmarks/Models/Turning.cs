namespace ModelGen.Benchmarks;

/// <summary>A target that cruises, turns or speeds up, seen in range and bearing at uneven times.</summary>
[StateSpaceModel(Filters.Imm)]
public partial class Turning
{
    public enum Manner
    {
        Cruise,
        Turn,
        Thrust,
    }

    public record struct State(OneManner.State Motion, Manner Manner);

    [Initial]
    public State Start(Noise noise) => new(OneManner.Enter(noise), Manner.Cruise);

    [Transition]
    public State Move(State s, double dt, Noise noise)
    {
        Manner manner = noise.Bernoulli(0.1 * dt) ? (Manner)noise.Categorical(2, 1, 1) : s.Manner;
        return new(OneManner.Fly(s.Motion, manner, dt, noise), manner);
    }

    [Measurement]
    public OneManner.Echo Radar(State s, Noise noise) => OneManner.Reflect(s.Motion, noise);
}

/// <summary>One of its modes alone.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class OneManner
{
    public record struct State(double X, double Y, double Speed, [Angle] double Heading, double Rate);

    public record struct Echo(double Range, [Angle] double Bearing);

    public Turning.Manner Manner { get; init; }

    [Initial]
    public State Start(Noise noise) => Enter(noise);

    [Transition]
    public State Move(State s, double dt, Noise noise) => Fly(s, Manner, dt, noise);

    [Measurement]
    public Echo Radar(State s, Noise noise) => Reflect(s, noise);

    internal static State Enter(Noise noise) =>
        new(noise.Normal(0, 50), noise.Normal(9000, 50), noise.Normal(120, 5), noise.Normal(0, 0.1), 0);

    internal static State Fly(State s, Turning.Manner manner, double dt, Noise noise)
    {
        double speed = noise.Normal(s.Speed, (manner == Turning.Manner.Thrust ? 5 : 0.2) * dt);
        double rate = manner == Turning.Manner.Turn ? noise.Normal(s.Rate, 0.03 * dt) : noise.Normal(0, 0.001);
        double x = s.X + dt * s.Speed * Math.Cos(s.Heading);
        double y = s.Y + dt * s.Speed * Math.Sin(s.Heading);
        return new(x, y, speed, s.Heading + dt * s.Rate, rate);
    }

    internal static Echo Reflect(State s, Noise noise) =>
        new(noise.Normal(Math.Sqrt(s.X * s.X + s.Y * s.Y), 50), noise.Normal(Math.Atan2(s.Y, s.X), 0.005));
}
