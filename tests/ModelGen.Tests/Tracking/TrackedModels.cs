using ModelGen.Geometry;

namespace ModelGen.Tests;

/// <summary>Objects in a plane. A camera can start tracks, and a rangefinder cannot.</summary>
[StateSpaceModel(Filters.Tracker | Filters.Ekf)]
public partial class Swarm
{
    public record struct State(double X, double Y, double Vx, double Vy);

    public record struct Spot(double X, double Y);

    [Initial]
    public State Start(Spot spot, double blur, Noise noise, double speed = 1) =>
        new(noise.Normal(spot.X, blur), noise.Normal(spot.Y, blur), noise.Normal(0, speed), noise.Normal(0, speed));

    [Transition]
    public State Move(State s, double dt, Noise noise) =>
        new(s.X + s.Vx * dt, s.Y + s.Vy * dt, noise.Normal(s.Vx, 0.1), noise.Normal(s.Vy, 0.1));

    [Measurement]
    public Spot Camera(State s, double blur, Noise noise) => new(noise.Normal(s.X, blur), noise.Normal(s.Y, blur));

    [Measurement]
    public double Range(State s, Noise noise) => noise.Normal(Math.Sqrt(s.X * s.X + s.Y * s.Y), 0.5);
}

/// <summary>Objects that stand still, at a bearing and a range.</summary>
[StateSpaceModel(Filters.Tracker | Filters.Ekf | Filters.EkfBank)]
public partial class Beacons
{
    public record struct Polar([Angle] double Bearing, double Range);

    [Initial]
    public Polar Start(Polar seen, Noise noise) =>
        new(noise.Normal(seen.Bearing, 0.002 * seen.Range), noise.Normal(seen.Range, 1));

    [Transition]
    public Polar Stay(Polar s, Noise noise) => new(noise.Normal(s.Bearing, 0.01), s.Range);

    [Measurement]
    public Polar Radar(Polar s, Noise noise) =>
        new(noise.Normal(s.Bearing + 0.01 * s.Range, 0.01), noise.Normal(s.Range, 1));
}

/// <summary>A start fails below 0, a prediction below 100, and a forecast of <c>Root</c> below 200.</summary>
[StateSpaceModel(Filters.Tracker)]
public partial class Brittle
{
    [Initial]
    public double Start(double seen, Noise noise) => noise.Normal(seen + 1e-9 * Math.Sqrt(seen), 1);

    [Transition]
    public double Stay(double x, Noise noise) => noise.Normal(x + 1e-9 * Math.Sqrt(x - 100), 1);

    [Measurement]
    public double Place(double x, Noise noise) => noise.Normal(x, 1);

    [Measurement]
    public double Root(double x, Noise noise) => noise.Normal(x + 1e-9 * Math.Sqrt(x - 200), 1);
}

[StateSpaceModel(Filters.Tracker)]
public partial class Tumblers
{
    [Initial]
    public Rotation Start(Rotation seen, Noise noise) => noise.Normal(seen, 0.01);

    [Transition]
    public Rotation Stay(Rotation q, Noise noise) => noise.Normal(q, 0.01);

    [Measurement]
    public Rotation Pose(Rotation q, Noise noise) => noise.Normal(q, 0.01);
}

/// <summary>Objects on a line that wander in continuous time.</summary>
[StateSpaceModel(Filters.Tracker)]
public partial class Motes
{
    [Initial]
    public double Start(double seen, Noise noise) => noise.Normal(seen, 1);

    [Transition]
    public double Move(double x, double dt, Noise noise) => noise.Normal(x, Math.Sqrt(dt));

    [Measurement]
    public double See(double x, float blur, Noise noise) => noise.Normal(x, blur);
}
