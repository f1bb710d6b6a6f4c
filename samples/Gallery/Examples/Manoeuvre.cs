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
        double angle = turn switch
        {
            Turn.Left => 0.3,
            Turn.Right => -0.3,
            _ => 0,
        };
        var (sin, cos) = Math.SinCos(angle);
        double ax = noise.Normal(0, 0.2);
        double ay = noise.Normal(0, 0.2);
        double vx = cos * s.Vx - sin * s.Vy;
        double vy = sin * s.Vx + cos * s.Vy;
        return new(s.X + vx + ax / 2, s.Y + vy + ay / 2, vx + ax, vy + ay, turn);
    }

    [Measurement]
    public (double X, double Y) Position(State s, Noise noise) => (noise.Normal(s.X, 0.5), noise.Normal(s.Y, 0.5));
}

internal static class ManoeuvreExample
{
    private const int Steps = 80;

    public static void Run(Settings settings)
    {
        var model = new Manoeuvre();
        var filter = new Manoeuvre.RaoBlackwellizedFilter(model, settings.Options(2000));
        var run = new Recording<Manoeuvre.State>(filter);
        settings.Audit(filter);

        var noise = new Noise(settings.Seed);
        Manoeuvre.State truth = model.Start(noise);
        int stepsRight = 0;
        for (int k = 0; k < Steps; k++)
        {
            // With no noise the mode stays, so the truth can follow a plan.
            truth.Turn = PlannedTurn(k);
            truth = model.Move(truth, Noise.None);
            (double X, double Y) fix = model.Position(truth, noise);

            filter.Predict();
            UpdateResult result = filter.UpdatePosition(fix);
            run.Add(result).WithTruth(truth).WithReading(fix.X, "X").WithReading(fix.Y, "Y");
            stepsRight += filter.Mean.Turn == truth.Turn ? 1 : 0;
        }

        double rmseX = run.RootMeanSquareError("X");
        settings.Print($"the likeliest mode is right in {stepsRight} of {Steps} steps; RMSE of X {rmseX:F2}");

        settings.Draw(run.PlotEstimate("Turn"), "The modes' probabilities follow the turns");
        settings.Draw(run.PlotPath("X", "Y"), "A target that turns left, and later right", "path");
    }

    private static Manoeuvre.Turn PlannedTurn(int step) =>
        step switch
        {
            >= 16 and < 32 => Manoeuvre.Turn.Left,
            >= 48 and < 64 => Manoeuvre.Turn.Right,
            _ => Manoeuvre.Turn.Straight,
        };
}
