namespace ModelGen.Gallery;

/// <summary>A wheeled robot that is told its speeds, and sees known landmarks by range and bearing.</summary>
[StateSpaceModel]
public partial class Robot
{
    public record struct Pose(double X, double Y, [Angle] double Heading);
    public record struct Sighting(double Range, [Angle] double Bearing);

    public double BearingStdDev { get; set; } = 0.02;

    [Initial]
    public Pose Start(Noise noise) => new(noise.Normal(0, 0.1), noise.Normal(0, 0.1), noise.Normal(0, 0.1));

    [Transition]
    public Pose Move(Pose p, double speed, double turnRate, double dt, Noise noise)
    {
        double travel = noise.Normal(speed * dt, 0.02 * Math.Sqrt(dt));
        double slip = noise.Normal(0, 0.01 * Math.Sqrt(dt));
        var (sin, cos) = Math.SinCos(p.Heading);
        return new(p.X + travel * cos - slip * sin,
                   p.Y + travel * sin + slip * cos,
                   p.Heading + noise.Normal(turnRate * dt, 0.05 * Math.Sqrt(dt)));
    }

    [Measurement]
    public Sighting Landmark(Pose p, double x, double y, Noise noise)
    {
        double dx = x - p.X, dy = y - p.Y, range = Math.Sqrt(dx * dx + dy * dy);
        return new(noise.Normal(range, 0.05 + 0.05 * range),
                   noise.Normal(Math.Atan2(dy, dx) - p.Heading, BearingStdDev));
    }
}
