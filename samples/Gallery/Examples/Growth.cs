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
        Follow(settings, "EKF", model, new Growth.Ekf(model));
        Follow(settings, "UKF", model, new Growth.Ukf(model));

        var particles = new Growth.ParticleFilter(model, settings.Options(10_000));
        Recording<double> particleRun = Follow(settings, "particle filter", model, particles);

        var grid = new Growth.GridFilter(model, new GridAxis(-45, 45, 900));
        Follow(settings, "grid filter", model, grid);

        settings.Draw(particleRun.PlotPosterior(), "The posterior often has a peak on each side of 0");
    }

    private static Recording<double> Follow(Settings settings, string name, Growth model, Growth.IFilter filter)
    {
        var run = new Recording<double>(filter);
        settings.Audit(filter);

        // The model's own methods simulate the truth and its readings.
        var noise = new Noise(settings.Seed);
        double truth = model.Start(noise);
        for (int k = 1; k <= 36; k++)
        {
            truth = model.Grow(truth, k, noise);
            double reading = model.Square(truth, noise);

            filter.Predict(k);
            UpdateResult result = filter.UpdateSquare(reading);
            run.Add(result).WithTruth(truth);
        }

        double rmse = run.RootMeanSquareError();
        settings.Print($"{name, -16} RMSE {rmse, 6:F2}   log-likelihood {filter.LogLikelihood:F1}");
        return run;
    }
}
