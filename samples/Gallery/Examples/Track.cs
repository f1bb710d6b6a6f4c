using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A car on a circular track, seen by its bearing from the origin.</summary>
[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class Track
{
    private const double Degree = Math.PI / 180;

    [Initial]
    public double Start(Noise noise) => noise.Normal(50 * Degree, 10 * Degree);

    [Transition]
    public double Move(double phi, Noise noise) => noise.Normal(phi + 2 * Degree, 10 * Degree);

    [Measurement]
    public double Bearing(double phi, Noise noise) =>
        noise.Normal(Math.Atan2(200 * Math.Sin(phi) + 500, 200 * Math.Cos(phi) + 500), 5 * Degree);
}

internal static class TrackExample
{
    public static void Run(Settings settings)
    {
        var (model, noise) = (new Track(), new Noise(settings.Seed));
        var never = new Track.ParticleFilter(model, settings.Options(500) with { ResampleBelow = 0 });
        var repaired = new Track.ParticleFilter(
            model,
            settings.Options(500) with
            {
                ResampleBelow = 0.2,
                History = 100,
            }
        );
        var exact = new Track.GridFilter(model, new GridAxis(-12, 20, 1500));
        Track.IFilter[] filters = [never, repaired, exact];
        Recording<double>[] runs = [.. filters.Select(filter => new Recording<double>(filter))];
        (double truth, List<double> sampleSizes) = (model.Start(noise), []);
        for (int k = 1; k <= 100; k++)
        {
            double bearing = model.Bearing(truth = model.Move(truth, noise), noise);
            foreach ((Track.IFilter filter, Recording<double> run) in filters.Zip(runs))
            {
                filter.Predict();
                run.Add(filter.UpdateBearing(bearing)).WithTruth(truth);
            }

            sampleSizes.Add(never.EffectiveSampleSize);
        }

        settings.Print(
            $"effective sample size {never.EffectiveSampleSize:F1} without resampling, and {repaired.EffectiveSampleSize:F1} with it"
        );
        settings.Print($"final mean {repaired.Mean:F3}; exact {exact.Mean:F3}");
        settings.Draw(
            runs[1].PlotSampleSize("resampling below a fifth").AddLine("never resampling", runs[0].Times, sampleSizes),
            "Without resampling the weights collapse"
        );
        settings.Draw(
            runs[1].PlotWeights().Labelled("Angle (rad)", "Weight"),
            "The weights after the last reading",
            "weights"
        );

        double[] points = [.. Enumerable.Range(0, 200).Select(i => exact.Mean + exact.StdDev * (i - 100) / 25)],
            densities = new double[200],
            path = new double[repaired.PathLength];
        repaired.KernelDensity(0, points, densities);
        settings.Draw(
            runs[2]
                .PlotDensity()
                .AddLine("kernel density of the particles", points, densities)
                .Labelled("Angle (rad)", "Density"),
            "The particles beside the exact posterior",
            "density"
        );

        Figure paths = runs[2].PlotEstimate().Labelled("Time", "Angle (rad)");
        for (int i = 0; i < 4; i++)
        {
            repaired.CopyPathTo(i * repaired.Count / 4, path);
            paths.AddLine($"path {i + 1}", runs[1].Times, path[1..]);
        }

        settings.Draw(paths, "Four particles' paths share their early ancestors", "paths");
    }
}
