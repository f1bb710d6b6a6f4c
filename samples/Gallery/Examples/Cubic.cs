using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A sensor that says almost nothing near 0, and much far from it.</summary>
[StateSpaceModel(Filters.Particle | Filters.Grid, AdvancedSampling = true)]
public partial class Cubic
{
    [Initial]
    public double Start(Noise noise) => noise.Normal(0, 0.2);

    [Transition]
    public double Move(double x, Noise noise) => noise.Normal(0.99 * x, 0.2);

    [Measurement]
    public double Cube(double x, Noise noise) => noise.Normal(0.1 * x * x * x, 0.1);

    [Proposal(nameof(Cube))]
    public double Nudge(double x, double z, Noise noise) =>
        noise.Laplace(0.99 * x + 0.1 * Math.Tanh(z - 0.1 * x * x * x), 0.18);
}

internal static class CubicExample
{
    public static void Run(Settings settings)
    {
        var model = new Cubic();
        var filter = new Cubic.GridFilter(model, new GridAxis(-6, 6, 500));
        var run = new Recording<double>(filter);
        settings.Audit(filter);

        var noise = new Noise(settings.Seed);
        double truth = model.Start(noise);
        for (int k = 1; k <= 150; k++)
        {
            truth = model.Move(truth, noise);
            double reading = model.Cube(truth, noise);

            filter.Predict();
            UpdateResult result = filter.UpdateCube(reading);
            run.Add(result).WithTruth(truth);
        }

        double rmse = run.RootMeanSquareError();
        settings.Print(
            $"RMSE {rmse:F3}; log-likelihood {filter.LogLikelihood:F4}; mass lost over the edges {filter.LostMass:G2}"
        );

        settings.Draw(run.PlotPosterior(), "The posterior is wide near 0, where the cube is flat");
    }
}
