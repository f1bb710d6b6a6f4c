namespace ModelGen.Benchmarks;

[StateSpaceModel(Filters.Particle)]
public partial class Unicycle
{
    public record struct Pose(double X, double Y, [Angle] double Heading);

    public record struct Sighting(double Range, [Angle] double Bearing);

    [Initial]
    public Pose Start(Noise n) => default;

    [Transition]
    public Pose Move(Pose p, double dt, Noise n)
    {
        double travel = n.Normal(1, 0.2) * dt;
        return new(
            p.X + travel * Math.Cos(p.Heading),
            p.Y + travel * Math.Sin(p.Heading),
            p.Heading + n.Normal(0.5, 0.2) * dt
        );
    }

    [Measurement]
    public Sighting Landmark(Pose p, Noise n)
    {
        double dx = 3 - p.X,
            dy = 4 - p.Y;
        return new(n.Normal(Math.Sqrt(dx * dx + dy * dy), 0.1), n.Normal(Math.Atan2(dy, dx) - p.Heading, 0.05));
    }
}
