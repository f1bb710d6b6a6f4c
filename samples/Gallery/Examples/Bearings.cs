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
        // The compiler finds that the velocities are linear given the positions. The target passes behind the observer, through ±π.
        var (model, noise) = (new Bearings(), new Noise(settings.Seed));
        var filter = new Bearings.RaoBlackwellizedFilter(model, settings.Options(20_000));
        (Recording<Bearings.State> run, Bearings.State truth) = (new(filter), model.Start(Noise.None));
        for (int k = 0; k < 25; k++)
        {
            double observer = 6 * Math.Sin(k);
            filter.Predict();
            run.Add(filter.UpdateBearing(model.Bearing(truth = model.Move(truth, noise), observer, noise), observer))
                .WithTruth(truth);
        }

        settings.Print($"marginalised: {string.Join(", ", filter.Fields.Where((_, i) => filter.IsMarginalized(i)))}");
        settings.Print(
            $"RMSE of X {run.RootMeanSquareError("X"):F2}, Y {run.RootMeanSquareError("Y"):F2}, Vy {run.RootMeanSquareError("Vy"):F2}"
        );
        settings.Draw(
            run.PlotPath("X", "Y").AddLine("observer", [0, 0], [-6, 6]),
            "Bearings fix the direction well, and the range poorly"
        );
    }
}
