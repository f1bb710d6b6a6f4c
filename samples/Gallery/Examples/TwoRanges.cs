using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A point in the plane, whose distances to two beacons leave two places where it could be.</summary>
[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class TwoRanges
{
    public record struct Point(double X, double Y);

    [Initial]
    public Point Start(Noise noise) => new(noise.Normal(0, 10), noise.Normal(0, 10));

    [Transition]
    public Point Move(Point p, Noise noise) => new(noise.Normal(p.X, 1), noise.Normal(p.Y, 1));

    [Measurement]
    public (double West, double North) Ranges(Point p, Noise noise) =>
        (noise.Normal(double.Hypot(p.X + 5, p.Y), 1), noise.Normal(double.Hypot(p.X, p.Y - 5), 1));
}

internal static class TwoRangesExample
{
    public static void Run(Settings settings)
    {
        var filter = new TwoRanges.ParticleFilter(new TwoRanges(), settings.Options(200_000));
        var run = new Recording<TwoRanges.Point>(filter);
        settings.Audit(filter);

        UpdateResult result = filter.UpdateRanges((6, 6));
        run.Add(result);

        // The line through the beacons, y = x + 5, parts the two modes.
        TwoRanges.Point robust = filter.RobustMean(halfWidths: new(2, 2));
        double nearerMass = filter.Expectation(point => point.Y - point.X < 5 ? 1 : 0);
        settings.Print($"log-likelihood {filter.LogLikelihood:F3}; the nearer mode has {nearerMass:F3} of the mass");
        settings.Print($"mean ({filter.Mean.X:F2}, {filter.Mean.Y:F2}); robust mean ({robust.X:F2}, {robust.Y:F2})");

        Figure figure = run.PlotPath("X", "Y");
        figure.AddPoints("robust mean", [robust.X], [robust.Y]);
        figure.AddPoints("beacons", [-5, 0], [0, 5]);
        settings.Draw(figure, "The mean falls between the two modes");
    }
}
