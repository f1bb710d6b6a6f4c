namespace ModelGen.Fleet;

/// <summary>A vehicle of nearly constant velocity that reports its position. Units are metres and seconds.</summary>
[StateSpaceModel(Filters.EkfBank)]
public partial class Vehicle
{
    public const double FixStdDev = 5;
    private const double SpeedStdDev = 20;

    // Per root second.
    private const double SpeedDrift = 0.5;

    public record struct State(double X, double Y, double Vx, double Vy);

    public record struct Fix(double X, double Y);

    [Initial]
    public State Start(Fix fix, Noise noise) =>
        new(
            noise.Normal(fix.X, FixStdDev),
            noise.Normal(fix.Y, FixStdDev),
            noise.Normal(0, SpeedStdDev),
            noise.Normal(0, SpeedStdDev)
        );

    /// <summary>A bank steps every track, so a <paramref name="dt"/> of 0 must change nothing.</summary>
    [Transition]
    public State Drive(State s, double dt, Noise noise)
    {
        double drift = SpeedDrift * Math.Sqrt(dt);
        double vx = noise.Normal(s.Vx, drift);
        double vy = noise.Normal(s.Vy, drift);
        return new(s.X + (s.Vx + vx) / 2 * dt, s.Y + (s.Vy + vy) / 2 * dt, vx, vy);
    }

    [Measurement]
    public Fix Gps(State s, Noise noise) => new(noise.Normal(s.X, FixStdDev), noise.Normal(s.Y, FixStdDev));
}
