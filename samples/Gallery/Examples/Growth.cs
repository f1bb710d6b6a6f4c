using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>The growth model of Gordon, Salmond and Smith. The sensor cannot tell x from −x.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf | Filters.Particle | Filters.Grid)]
public partial class Growth
{
    [Initial]
    public double Start(Noise noise) => noise.Normal(0, Math.Sqrt(5));

    [Transition]
    public double Grow(double x, int k, Noise noise) =>
        noise.Normal(x / 2 + 25 * x / (1 + x * x) + 8 * Math.Cos(1.2 * k), Math.Sqrt(10));

    [Measurement]
    public double Square(double x, Noise noise) => noise.Normal(x * x / 20, 1);
}

internal static class GrowthExample
{
    public static void Run(Settings settings)
    {
        var model = new Growth();
        Report(settings, "EKF", model, new Growth.Ekf(model));
        Report(settings, "UKF", model, new Growth.Ukf(model));
        Recording<double> run = Report(
            settings,
            "particle filter",
            model,
            new Growth.ParticleFilter(model, settings.Options(10_000))
        );
        Report(settings, "grid filter", model, new Growth.GridFilter(model, new GridAxis(-45, 45, 900)));
        settings.Draw(run.PlotPosterior(), "The posterior often has a peak on each side of 0");
    }

    private static Recording<double> Report(Settings settings, string name, Growth model, Growth.IFilter filter)
    {
        // The model's own methods simulate the truth and its readings.
        var noise = new Noise(settings.Seed);
        var run = new Recording<double>(filter);
        double truth = model.Start(noise);
        for (int k = 1; k <= 36; k++)
        {
            truth = model.Grow(truth, k, noise);
            filter.Predict(k);
            run.Add(filter.UpdateSquare(model.Square(truth, noise))).WithTruth(truth);
        }

        settings.Print(
            $"{name, -16} RMSE {run.RootMeanSquareError(), 6:F2}   log-likelihood {filter.LogLikelihood:F1}"
        );
        return run;
    }
}
