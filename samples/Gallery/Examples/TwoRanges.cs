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
        Recording<TwoRanges.Point> run = new Recording<TwoRanges.Point>(filter).Add(filter.UpdateRanges((6, 6)));
        TwoRanges.Point robust = filter.RobustMean(halfWidths: new(2, 2));
        settings.Print(
            $"log-likelihood {filter.LogLikelihood:F3}; the nearer mode has {filter.Expectation(p => p.Y - p.X < 5 ? 1 : 0):F3} of the mass"
        );
        settings.Print($"mean ({filter.Mean.X:F2}, {filter.Mean.Y:F2}); robust mean ({robust.X:F2}, {robust.Y:F2})");
        settings.Draw(
            run.PlotPath("X", "Y")
                .AddPoints("robust mean", [robust.X], [robust.Y])
                .AddPoints("beacons", [-5, 0], [0, 5]),
            "The mean falls between the two modes"
        );
    }
}
