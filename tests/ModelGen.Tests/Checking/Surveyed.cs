namespace ModelGen.Tests;

/// <summary>A position and a speed, each in units of its own, with a sensor of one and a sensor of both.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf | Filters.SquareRootEkf | Filters.Information)]
public partial class Surveyed
{
    public double Jolt { get; init; } = 0.3;
    public double Blur { get; init; } = 1;
    public double Bias { get; init; }
    public double PositionUnit { get; init; } = 1;
    public double SpeedUnit { get; init; } = 1;
    public double ReadingUnit { get; init; } = 1;

    [Initial]
    public Pair Start(Noise n) => new(PositionUnit * n.Normal(0, 3), SpeedUnit * n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(x.A + PositionUnit * x.B / SpeedUnit, n.Normal(x.B, SpeedUnit * Jolt));

    [Measurement]
    public double Position(Pair x, Noise n) => ReadingUnit * n.Normal(x.A / PositionUnit, Blur);

    [Measurement]
    public Pair Both(Pair x, Noise n) =>
        new(n.Normal(x.A + PositionUnit * Bias, PositionUnit * 2 * Blur), n.Normal(x.B, SpeedUnit * Blur));

    /// <summary>
    /// Checks a filter on a simulation of this model. The second sensor reads at every other step, and lacks its speed
    /// at every third.
    /// </summary>
    internal void Run<T>(T filter, ConsistencyCheck<Pair> check, int seed, int steps, Func<int, Gate> gateAt)
        where T : GaussianFilter<Pair>, IFilter
    {
        var noise = new Noise(seed);
        Pair truth = Start(noise);
        for (int k = 0; k < steps; k++)
        {
            truth = Move(truth, noise);
            filter.Predict();
            filter.UpdatePosition(Position(truth, noise), gateAt(k));
            if (k % 2 == 0)
            {
                Pair both = Both(truth, noise);
                filter.UpdateBoth(k % 3 == 0 ? both with { B = double.NaN } : both, gateAt(k));
            }

            check.AddTruth(truth);
        }
    }
}
