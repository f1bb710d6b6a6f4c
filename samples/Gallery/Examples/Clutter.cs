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
        Recording<double> Follow(double width, int count)
        {
            var (model, noise) = (new Clutter(width), new Noise(settings.Seed));
            var filter = new Clutter.ParticleFilter(model, settings.Options(count));
            (Recording<double> run, double truth) = (new(filter), model.Start(noise));
            for (int k = 0; k < 80; k++)
            {
                double reading = model.See(truth = model.Move(truth, noise), noise);
                filter.Predict();
                run.Add(filter.UpdateSee(reading)).WithTruth(truth).WithReading(reading);
            }

            settings.Print(
                $"peak of width {width, -4} {filter.Count, 5} particles   RMSE {run.RootMeanSquareError(), 5:F2}   log-likelihood {filter.LogLikelihood:F1}"
            );
            return run;
        }

        Recording<double>[] runs = [Follow(1, 100), Follow(1, 1000), Follow(0.01, 100), Follow(0.01, 1000)];
        settings.Draw(
            runs[3].PlotEstimate().AddLine("mean of 100 particles", runs[2].Times, runs[2].Means()),
            "A sharp peak in clutter, with 1,000 particles and with 100"
        );

        var two = new Clutter.ParticleFilter(new Clutter(0.5), settings.Options(1000));
        var peaks = new Recording<double>(two);
        for (int k = 0; k < 40; k++)
        {
            two.Predict();
            peaks.Add(two.UpdateTwoPeaks());
        }

        settings.Print($"with two peaks, the smaller ends with {two.Expectation(x => x > 0 ? 1 : 0):P1} of the weight");
        settings.Draw(
            peaks.PlotPosterior(),
            "Weighed and resampled at every step, the smaller of two peaks dies out",
            "two-peaks"
        );
    }
}
