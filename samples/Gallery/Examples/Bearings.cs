using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>Constant velocity in the plane, seen by its bearing from an observer that moves.</summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
public partial class Bearings
{
    public record struct State(double X, double Y, double Vx, double Vy);

    [Initial]
    public State Start(Noise noise) =>
        new(noise.Normal(-10, 1), noise.Normal(2, 1), noise.Normal(0, 0.2), noise.Normal(-0.3, 0.2));

    [Transition]
    public State Move(State s, Noise noise)
    {
        var (x, vx) = noise.IntegratedWhiteNoise(0.01, 1);
        var (y, vy) = noise.IntegratedWhiteNoise(0.01, 1);
        return new(s.X + s.Vx + x, s.Y + s.Vy + y, s.Vx + vx, s.Vy + vy);
    }

    [Measurement]
    [return: Angle]
    public double Bearing(State s, double observerY, Noise noise) =>
        noise.Normal(Math.Atan2(s.Y - observerY, s.X), 0.05);
}

internal static class BearingsExample
{
    public static void Run(Settings settings)
    {
        // The compiler finds that the velocities are linear given the positions.
        var model = new Bearings();
        var filter = new Bearings.RaoBlackwellizedFilter(model, settings.Options(20_000));
        var run = new Recording<Bearings.State>(filter);
        settings.Audit(filter);

        // The target passes behind the observer, through ±π.
        var noise = new Noise(settings.Seed);
        Bearings.State truth = model.Start(Noise.None);
        for (int k = 0; k < 25; k++)
        {
            double observerY = 6 * Math.Sin(k);
            truth = model.Move(truth, noise);
            double bearing = model.Bearing(truth, observerY, noise);

            filter.Predict();
            UpdateResult result = filter.UpdateBearing(bearing, observerY);
            run.Add(result).WithTruth(truth);
        }

        string marginalised = string.Join(", ", filter.Fields.Where((_, index) => filter.IsMarginalized(index)));
        double rmseX = run.RootMeanSquareError("X");
        double rmseY = run.RootMeanSquareError("Y");
        double rmseVy = run.RootMeanSquareError("Vy");
        settings.Print($"marginalised: {marginalised}");
        settings.Print($"RMSE of X {rmseX:F2}, Y {rmseY:F2}, Vy {rmseVy:F2}");

        Figure path = run.PlotPath("X", "Y").AddLine("observer", [0, 0], [-6, 6]);
        settings.Draw(path, "Bearings fix the direction well, and the range poorly");
    }
}
