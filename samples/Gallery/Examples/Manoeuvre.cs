using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A target that goes straight or turns, by a mode that it sometimes changes.</summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
public partial class Manoeuvre
{
    public enum Turn
    {
        Straight,
        Left,
        Right,
    }

    public record struct State(double X, double Y, double Vx, double Vy, Turn Turn);

    [Initial]
    public State Start(Noise noise) =>
        new(noise.Normal(0, 1), noise.Normal(0, 1), noise.Normal(3, 0.5), noise.Normal(0, 0.5), Turn.Straight);

    [Transition]
    public State Move(State s, Noise noise)
    {
        Turn turn = noise.Bernoulli(0.2) ? (Turn)noise.Categorical(1, 1, 1) : s.Turn;
        var (sin, cos) = Math.SinCos(
            turn switch
            {
                Turn.Left => 0.3,
                Turn.Right => -0.3,
                _ => 0,
            }
        );
        double ax = noise.Normal(0, 0.2),
            ay = noise.Normal(0, 0.2),
            vx = cos * s.Vx - sin * s.Vy,
            vy = sin * s.Vx + cos * s.Vy;
        return new(s.X + vx + ax / 2, s.Y + vy + ay / 2, vx + ax, vy + ay, turn);
    }

    [Measurement]
    public (double X, double Y) Position(State s, Noise noise) => (noise.Normal(s.X, 0.5), noise.Normal(s.Y, 0.5));
}

internal static class ManoeuvreExample
{
    public static void Run(Settings settings)
    {
        var (model, noise) = (new Manoeuvre(), new Noise(settings.Seed));
        var filter = new Manoeuvre.RaoBlackwellizedFilter(model, settings.Options(2000));
        (Recording<Manoeuvre.State> run, Manoeuvre.State truth, int right) = (new(filter), model.Start(noise), 0);
        for (int k = 0; k < 80; k++)
        {
            // With no noise the mode stays, so the truth can follow a plan.
            truth = model.Move(
                truth with
                {
                    Turn =
                        k / 16 % 2 == 0 ? Manoeuvre.Turn.Straight
                        : k < 40 ? Manoeuvre.Turn.Left
                        : Manoeuvre.Turn.Right,
                },
                Noise.None
            );
            (double X, double Y) fix = model.Position(truth, noise);
            filter.Predict();
            run.Add(filter.UpdatePosition(fix)).WithTruth(truth).WithReading(fix.X, "X").WithReading(fix.Y, "Y");
            right += filter.Mean.Turn == truth.Turn ? 1 : 0;
        }

        settings.Print(
            $"the likeliest mode is right in {right} of 80 steps; RMSE of X {run.RootMeanSquareError("X"):F2}"
        );
        settings.Draw(run.PlotEstimate("Turn"), "The modes' probabilities follow the turns");
        settings.Draw(run.PlotPath("X", "Y"), "A target that turns left, and later right", "path");
    }
}
