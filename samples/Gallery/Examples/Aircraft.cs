using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>An aircraft that flies straight or turns at the standard rate, in metres and seconds.</summary>
[StateSpaceModel(Filters.Imm)]
public partial class Aircraft
{
    public enum Turn
    {
        Straight,
        Left,
        Right,
    }

    public record struct State(FixedTurn.State Flight, Turn Turn);

    [Initial]
    public State Start(Noise noise) => new(FixedTurn.Enter(noise), Turn.Straight);

    [Transition]
    public State Move(State s, Noise noise)
    {
        Turn turn = noise.Bernoulli(0.1) ? (Turn)noise.Categorical(2, 1, 1) : s.Turn;
        return new(FixedTurn.Fly(s.Flight, RateOf(turn), jolt: 0.5, noise), turn);
    }

    [Measurement]
    public (double X, double Y) Radar(State s, Noise noise) => FixedTurn.Fix(s.Flight, noise);

    /// <summary>In radians a second.</summary>
    public static double RateOf(Turn turn) =>
        turn switch
        {
            Turn.Left => Math.PI / 60,
            Turn.Right => -Math.PI / 60,
            _ => 0,
        };
}

/// <summary>One mode of the aircraft alone.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class FixedTurn
{
    private const double Seconds = 2;

    public record struct State(double X, double Y, double Vx, double Vy);

    public double Rate { get; init; }

    /// <summary>The standard deviation of a step's change in each velocity.</summary>
    public double Jolt { get; init; }

    [Initial]
    public State Start(Noise noise) => Enter(noise);

    [Transition]
    public State Move(State s, Noise noise) => Fly(s, Rate, Jolt, noise);

    [Measurement]
    public (double X, double Y) Radar(State s, Noise noise) => Fix(s, noise);

    internal static State Enter(Noise noise) =>
        new(noise.Normal(0, 50), noise.Normal(0, 50), noise.Normal(120, 5), noise.Normal(0, 5));

    internal static State Fly(State s, double rate, double jolt, Noise noise)
    {
        var (sin, cos) = Math.SinCos(rate * Seconds);
        double vx = noise.Normal(cos * s.Vx - sin * s.Vy, jolt);
        double vy = noise.Normal(sin * s.Vx + cos * s.Vy, jolt);
        return new(s.X + (s.Vx + vx) * Seconds / 2, s.Y + (s.Vy + vy) * Seconds / 2, vx, vy);
    }

    internal static (double X, double Y) Fix(State s, Noise noise) => (noise.Normal(s.X, 50), noise.Normal(s.Y, 50));
}

internal static class AircraftExample
{
    private const int Steps = 150;

    // A lone mode needs more process noise to follow the others' turns, so each is given the best of these.
    private static readonly double[] Jolts = [0.5, 1, 2, 4, 8, 16, 32];

    public static void Run(Settings settings)
    {
        Scan[] scans = Simulate(settings.Seed);
        Recording<Aircraft.State> run = Track(scans);
        settings.Print($"interacting modes: position RMSE {ErrorOf(run):F1} m");
        foreach (Aircraft.Turn turn in Enum.GetValues<Aircraft.Turn>())
        {
            settings.Print($"{turn} alone, with its best process noise: {LeastErrorAlone(turn, scans):F1} m");
        }

        settings.Draw(run.PlotEstimate("Turn"), "The modes' probabilities follow the turns");
        settings.Draw(run.PlotPath("Flight.X", "Flight.Y"), "An aircraft that turns left, and later right", "path");
    }

    public static Scan[] Simulate(long seed)
    {
        var noise = new Noise(seed);
        FixedTurn.State truth = FixedTurn.Enter(noise);
        var scans = new Scan[Steps];
        for (int k = 0; k < Steps; k++)
        {
            Aircraft.Turn turn = PlannedTurn(k);
            truth = FixedTurn.Fly(truth, Aircraft.RateOf(turn), jolt: 0.5, noise);
            scans[k] = new Scan(new(truth, turn), FixedTurn.Fix(truth, noise));
        }

        return scans;
    }

    public static Recording<Aircraft.State> Track(Scan[] scans)
    {
        var filter = new Aircraft.ImmFilter(new Aircraft());
        var run = new Recording<Aircraft.State>(filter);
        foreach ((Aircraft.State truth, (double X, double Y) fix) in scans)
        {
            filter.Predict();
            UpdateResult result = filter.UpdateRadar(fix);
            run.Add(result).WithTruth(truth).WithReading(fix.X, "Flight.X").WithReading(fix.Y, "Flight.Y");
        }

        return run;
    }

    public static double ErrorOf(Recording<Aircraft.State> run) =>
        double.Hypot(run.RootMeanSquareError("Flight.X"), run.RootMeanSquareError("Flight.Y"));

    public static double LeastErrorAlone(Aircraft.Turn turn, Scan[] scans) =>
        Jolts.Min(jolt => ErrorAlone(new FixedTurn { Rate = Aircraft.RateOf(turn), Jolt = jolt }, scans));

    private static double ErrorAlone(FixedTurn model, Scan[] scans)
    {
        var filter = new FixedTurn.Ekf(model);
        double squares = 0;
        foreach ((Aircraft.State truth, (double X, double Y) fix) in scans)
        {
            filter.Predict();
            filter.UpdateRadar(fix);
            double miss = double.Hypot(filter.Mean.X - truth.Flight.X, filter.Mean.Y - truth.Flight.Y);
            squares += miss * miss;
        }

        return Math.Sqrt(squares / scans.Length);
    }

    private static Aircraft.Turn PlannedTurn(int step) =>
        step switch
        {
            >= 30 and < 55 => Aircraft.Turn.Left,
            >= 90 and < 115 => Aircraft.Turn.Right,
            _ => Aircraft.Turn.Straight,
        };

    /// <summary>One turn of the radar.</summary>
    public readonly record struct Scan(Aircraft.State Truth, (double X, double Y) Fix);
}
