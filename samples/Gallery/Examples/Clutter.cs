using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A moving peak, half of whose readings are clutter.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Clutter(double width)
{
    [Initial]
    public double Start(Noise noise) => noise.Uniform(-10, 10);

    [Transition]
    public double Move(double x, Noise noise) => noise.Normal(x, 0.3);

    [Measurement]
    public double See(double x, Noise noise) => noise.Bernoulli(0.5) ? noise.Uniform(-30, 30) : noise.Normal(x, width);

    [LogLikelihood]
    public double TwoPeaks(double x) =>
        ModelMath.LogSumExp(LogDensity.Normal(x, -5, width), LogDensity.Normal(x, 5, width) + Math.Log(0.8));
}

internal static class ClutterExample
{
    public static void Run(Settings settings)
    {
        CompareParticleCounts(settings);
        WeighTwoPeaks(settings);
    }

    private static void CompareParticleCounts(Settings settings)
    {
        FollowPeak(settings, width: 1, count: 100);
        FollowPeak(settings, width: 1, count: 1000);
        Recording<double> few = FollowPeak(settings, width: 0.01, count: 100);
        Recording<double> many = FollowPeak(settings, width: 0.01, count: 1000);

        Figure estimate = many.PlotEstimate().AddLine("mean of 100 particles", few.Times, few.Means());
        settings.Draw(estimate, "A sharp peak in clutter, with 1,000 particles and with 100");
    }

    private static Recording<double> FollowPeak(Settings settings, double width, int count)
    {
        var model = new Clutter(width);
        var filter = new Clutter.ParticleFilter(model, settings.Options(count));
        settings.Audit(filter, FormattableString.Invariant($"width {width} with {filter.Count} particles"));
        var run = new Recording<double>(filter);

        var noise = new Noise(settings.Seed);
        double truth = model.Start(noise);
        for (int k = 0; k < 80; k++)
        {
            truth = model.Move(truth, noise);
            double reading = model.See(truth, noise);

            filter.Predict();
            UpdateResult result = filter.UpdateSee(reading);
            run.Add(result).WithTruth(truth).WithReading(reading);
        }

        double rmse = run.RootMeanSquareError();
        settings.Print(
            $"peak of width {width, -4} {filter.Count, 5} particles   ",
            $"RMSE {rmse, 5:F2}   log-likelihood {filter.LogLikelihood:F1}"
        );
        return run;
    }

    private static void WeighTwoPeaks(Settings settings)
    {
        var model = new Clutter(width: 0.5);
        var filter = new Clutter.ParticleFilter(model, settings.Options(1000));
        settings.Audit(filter, "two peaks");
        var run = new Recording<double>(filter);

        for (int k = 0; k < 40; k++)
        {
            filter.Predict();
            UpdateResult result = filter.UpdateTwoPeaks();
            run.Add(result);
        }

        double smallerShare = filter.Expectation(x => x > 0 ? 1 : 0);
        settings.Print($"with two peaks, the smaller ends with {smallerShare:P1} of the weight");

        Figure posterior = run.PlotPosterior();
        settings.Draw(posterior, "Weighed and resampled at every step, the smaller of two peaks dies out", "two-peaks");
    }
}
