namespace ModelGen.Benchmarks;

/// <summary>An SIR epidemic with uneven mixing and a drifting contact rate, seen through counts of cases.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Epidemic
{
    public record struct Town(double Susceptible, double Infected, double LogContactRate);

    public double Population { get; init; } = 100_000;

    public double Mixing { get; init; } = 0.97;

    public double Recovery { get; init; } = 0.2;

    public double Drift { get; init; } = 0.05;

    public double Reporting { get; init; } = 0.1;

    [Initial]
    public Town Start(Noise n) => new(Population - 100, 100, -0.7);

    [Transition]
    public Town Spread(Town town, Noise n)
    {
        double logContactRate = n.Normal(town.LogContactRate, Drift);
        double force = Math.Exp(logContactRate) * Math.Pow(town.Infected, Mixing) / Population;
        double infections = town.Susceptible * (1 - Math.Exp(-force));
        return new(town.Susceptible - infections, town.Infected * (1 - Recovery) + infections, logContactRate);
    }

    [Measurement]
    public int Cases(Town town, Noise n) => n.Poisson(Reporting * town.Infected);
}
