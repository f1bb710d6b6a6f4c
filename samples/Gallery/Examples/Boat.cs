using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A boat on a canal, with a commanded speed, a coarse position sensor and a fine one.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Boat
{
    [Initial]
    public double Start(Noise noise) => noise.Normal(0, 2);

    [Transition]
    public double Sail(double x, double speed, double dt, Noise noise) =>
        noise.Normal(x + speed * dt, Math.Sqrt(0.3 * dt));

    [Measurement]
    public double Coarse(double x, Noise noise) => noise.Normal(x, 4);

    [Measurement]
    public double Fine(double x, Noise noise) => noise.Normal(x, 0.3);
}

internal static class BoatExample
{
    public static void Run(Settings settings)
    {
        var model = new Boat();
        var filter = new Boat.Ekf(model);
        var run = new Recording<double>(filter);
        settings.Audit(filter);
        using ConsistencyCheck<double> check = filter.StartChecking();

        var noise = new Noise(settings.Seed);
        double truth = model.Start(noise);
        for (int k = 1; k <= 100; k++)
        {
            double speed = Math.Cos(k / 12.0);
            truth = model.Sail(truth, speed, dt: 1, noise);
            double coarse = model.Coarse(truth, noise);

            filter.Predict(speed, dt: 1);
            UpdateResult result = filter.UpdateCoarse(coarse);
            if (k % 20 == 0)
            {
                double fine = model.Fine(truth, noise);
                filter.UpdateFine(fine);
            }

            run.Add(result).WithTruth(truth).WithReading(coarse);
        }

        double rmse = run.RootMeanSquareError();
        settings.Print($"RMSE {rmse:F2} m, against 4 m for the coarse sensor alone\n{check}");

        Figure estimate = run.PlotEstimate().Labelled("Time (s)", "Position (m)");
        settings.Draw(estimate, "A fine reading every 20 s narrows the band");
        settings.Draw(run.PlotNis(), "The coarse sensor's NIS averages about 1, as it should", "nis");
    }
}
