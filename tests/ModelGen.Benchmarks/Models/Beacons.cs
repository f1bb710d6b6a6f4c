namespace ModelGen.Benchmarks;

/// <summary>Indoor positioning from the strength of four radio beacons, whose fading has heavy tails.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Beacons
{
    public record struct Walker(double X, double Y, double Vx, double Vy);

    public record struct Strengths(double A, double B, double C, double D);

    public double Side { get; init; } = 20;

    public double Height { get; init; } = 2;

    public double Power { get; init; } = -40;

    public double PathLoss { get; init; } = 2.2;

    public double Fading { get; init; } = 3;

    public double Tails { get; init; } = 4;

    public double Jostle { get; init; } = 0.2;

    [Initial]
    public Walker Start(Noise n) => new(15, 10, 0, 0.5);

    [Transition]
    public Walker Walk(Walker w, Noise n)
    {
        double vx = n.Normal(0.9 * w.Vx, Jostle);
        double vy = n.Normal(0.9 * w.Vy, Jostle);
        return new(w.X + vx, w.Y + vy, vx, vy);
    }

    [Measurement]
    public Strengths Listen(Walker w, Noise n) =>
        new(
            Strength(w.X, w.Y, n),
            Strength(w.X - Side, w.Y, n),
            Strength(w.X, w.Y - Side, n),
            Strength(w.X - Side, w.Y - Side, n)
        );

    private double Strength(double dx, double dy, Noise n)
    {
        double distance = Math.Sqrt(dx * dx + dy * dy + Height * Height);
        return n.StudentT(Power - 10 * PathLoss * Math.Log10(distance), Fading, Tails);
    }
}
