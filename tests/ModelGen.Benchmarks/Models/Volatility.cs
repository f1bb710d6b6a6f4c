namespace ModelGen.Benchmarks;

/// <summary>Stochastic volatility: the log of the variance of an asset's returns reverts to a level.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Volatility
{
    public double Level { get; init; } = -1;

    public double Persistence { get; init; } = 0.95;

    public double Shock { get; init; } = 0.3;

    [Initial]
    public double Start(Noise n) => Level;

    [Transition]
    public double Revert(double logVariance, Noise n) => n.Normal(Level + Persistence * (logVariance - Level), Shock);

    [Measurement]
    public double Return(double logVariance, Noise n) => n.Normal(0, Math.Exp(logVariance / 2));
}
