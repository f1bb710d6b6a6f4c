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
    private const int Steps = 100;

    public static void Run(Settings settings)
    {
        var model = new Track();
        ParticleOptions options = settings.Options(500);
        var neverResampled = new Track.ParticleFilter(model, options with { ResampleBelow = 0 });
        var resampled = new Track.ParticleFilter(model, options with { ResampleBelow = 0.2, History = Steps });
        var exact = new Track.GridFilter(model, new GridAxis(-12, 20, 1500));
        var neverResampledRun = new Recording<double>(neverResampled);
        var resampledRun = new Recording<double>(resampled);
        var exactRun = new Recording<double>(exact);
        settings.Audit(neverResampled, "never resampled");
        settings.Audit(resampled, "resampled");
        settings.Audit(exact);

        var noise = new Noise(settings.Seed);
        double truth = model.Start(noise);
        var sampleSizes = new List<double>();
        for (int k = 1; k <= Steps; k++)
        {
            truth = model.Move(truth, noise);
            double bearing = model.Bearing(truth, noise);

            Step(neverResampled, neverResampledRun, bearing, truth);
            Step(resampled, resampledRun, bearing, truth);
            Step(exact, exactRun, bearing, truth);
            sampleSizes.Add(neverResampled.EffectiveSampleSize);
        }

        settings.Print(
            $"effective sample size {neverResampled.EffectiveSampleSize:F1} without resampling, ",
            $"and {resampled.EffectiveSampleSize:F1} with it"
        );
        settings.Print($"final mean {resampled.Mean:F3}; exact {exact.Mean:F3}");

        Figure collapse = resampledRun.PlotSampleSize("resampling below a fifth");
        collapse.AddLine("never resampling", neverResampledRun.Times, sampleSizes);
        settings.Draw(collapse, "Without resampling the weights collapse");

        Figure weights = resampledRun.PlotWeights().Labelled("Angle (rad)", "Weight");
        settings.Draw(weights, "The weights after the last reading", "weights");

        DrawDensities(settings, resampled, exact, exactRun);
        DrawPaths(settings, resampled, exactRun);
    }

    private static void Step(Track.IFilter filter, Recording<double> run, double bearing, double truth)
    {
        filter.Predict();
        UpdateResult result = filter.UpdateBearing(bearing);
        run.Add(result).WithTruth(truth);
    }

    private static void DrawDensities(
        Settings settings,
        Track.ParticleFilter particles,
        Track.GridFilter exact,
        Recording<double> exactRun
    )
    {
        // Four standard deviations to each side of the mean.
        var angles = new double[200];
        for (int i = 0; i < angles.Length; i++)
        {
            angles[i] = exact.Mean + exact.StdDev * (i - 100) / 25;
        }

        var densities = new double[angles.Length];
        particles.KernelDensity(0, angles, densities);

        Figure figure = exactRun.PlotDensity().Labelled("Angle (rad)", "Density");
        figure.AddLine("kernel density of the particles", angles, densities);
        settings.Draw(figure, "The particles beside the exact posterior", "density");
    }

    private static void DrawPaths(Settings settings, Track.ParticleFilter particles, Recording<double> exactRun)
    {
        Figure figure = exactRun.PlotEstimate().Labelled("Time", "Angle (rad)");
        var path = new double[particles.PathLength];
        for (int i = 0; i < 4; i++)
        {
            int particle = i * particles.Count / 4;
            particles.CopyPathTo(particle, path);
            figure.AddLine($"path {i + 1}", exactRun.Times, path[1..]);
        }

        settings.Draw(figure, "Four particles' paths share their early ancestors", "paths");
    }
}
