using System.Runtime.CompilerServices;

namespace ModelGen.Tests;

/// <summary>A bare count that dies off, of which a share is seen.</summary>
[StateSpaceModel(AdvancedSampling = true)]
public partial class Herd
{
    [Initial]
    public int Start(Noise noise) => noise.Binomial(30, 0.4);

    [Transition]
    public int Survive(int count, Noise noise) => count - noise.Binomial(count, 0.2);

    [Measurement]
    public double Seen(int count, Noise noise) => noise.Binomial(count, 0.6);

    [LogLikelihood]
    public double Written(int count, int seen) => LogDensity.Binomial(seen, count, 0.6);
}

[InlineArray(2)]
public struct TwoPens
{
    private int first;
}

/// <summary>Counts in every kind of place, beside a linear field. The pens hold 50 between them.</summary>
[StateSpaceModel(Filters.Particle | Filters.RaoBlackwellized)]
public partial class Farm
{
    public record struct State(TwoPens Pens, (int Births, bool IsOpen) Gate, [Bounds(0, 9)] int Feed, double Price);

    public int Days { get; set; } = 3;

    [Initial]
    public State Start(Noise noise)
    {
        TwoPens pens = default;
        pens[0] = 50;
        return new(pens, (0, true), 5, noise.Normal(0, 1));
    }

    [Transition]
    public State Move(State s, Noise noise)
    {
        TwoPens pens = s.Pens;
        int births = 0;
        for (int day = 0; day < Days; day++)
        {
            int moved = s.Gate.IsOpen ? Math.Min(noise.Binomial(pens[0], noise.Beta(2, 18)), 40) : 0;
            pens[0] -= moved;
            pens[1] += moved;
            births += noise.NegativeBinomial(2, 3);
        }

        return new(pens, (births, noise.Bernoulli(0.8)), s.Feed + noise.Poisson(2) - 2, noise.Normal(s.Price, 0.5));
    }

    [Measurement]
    public double Takings(State s, Noise noise) => noise.Normal(s.Price + 0.01 * s.Pens[1], 1);
}

/// <summary>A count that grows in one of several ways.</summary>
[StateSpaceModel]
public partial class Boom
{
    public int Way { get; set; }

    [Initial]
    public int Start(Noise noise) => noise.Bernoulli(0.05) ? 1_500_000_000 : 1;

    [Transition]
    public int Grow(int count, Noise noise) =>
        Way switch
        {
            0 => count + count,
            1 => count * 3 / 4,
            2 => (int)(count * 2.0),
            3 => (int)(count * 2L),
            4 => count << 1,
            5 => noise.Poisson(count * 2.0),
            6 => noise.NegativeBinomial(count, 1),
            7 => -count - count,
            8 => unchecked(count + count),
            _ => noise.Binomial(count, count > 1 ? 2 : 1) + 1,
        };
}

/// <summary>The same sum with no count in the state.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Wrapping
{
    [Initial]
    public double Start(Noise noise) => 1_500_000_000;

    [Transition]
    public double Grow(double x, Noise noise) => (int)x + (int)x;
}

/// <summary>One of each draw, in a staged kernel at the start and in a run-time loop at each step.</summary>
[StateSpaceModel]
public partial class CountDraws
{
    public record struct State(int Successes, int Failures, double Share);

    public (int Trials, double Probability) Binomial { get; init; }

    public (double Mean, double Size) NegativeBinomial { get; init; } = (1, 1);

    public (double A, double B) Beta { get; init; } = (1, 1);

    public int Passes { get; init; } = 1;

    [Initial]
    public State Start(Noise noise) =>
        new(
            noise.Binomial(Binomial.Trials, Binomial.Probability),
            noise.NegativeBinomial(NegativeBinomial.Mean, NegativeBinomial.Size),
            noise.Beta(Beta.A, Beta.B)
        );

    [Transition]
    public State Again(State s, Noise noise)
    {
        for (int pass = 0; pass < Passes; pass++)
        {
            s = Start(noise);
        }

        return s;
    }
}

/// <summary>A level that is seen through each of the draws, and through their densities.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf | Filters.Particle)]
public partial class Polled
{
    [Initial]
    public double Start(Noise noise) => noise.Beta(30, 70);

    [Transition]
    public double Stay(double share, Noise noise) => share;

    [Measurement]
    public int Votes(double share, int asked, Noise noise) => noise.Binomial(asked, share);

    [Measurement]
    public int Letters(double share, Noise noise) => noise.NegativeBinomial(100 * share, 4);

    [Measurement]
    public double Guess(double share, Noise noise) => noise.Beta(20 * share, 20 * (1 - share));

    [Measurement]
    public double Formulas(double share, Noise noise)
    {
        double sum = LogDensity.Binomial(3, 10, share) + LogDensity.NegativeBinomial(4, 9 * share, 1 + share);
        sum += LogDensity.Beta(share, 2 + share, 3 * share) + ModelMath.LogGamma(5 * share);
        return noise.Normal(sum + Noise.None.Binomial(9, 0.5) + Noise.None.NegativeBinomial(9.5, 2), 1);
    }
}

/// <summary>A queue that grows by a drawn count, beside a drifting level, with a guide for both.</summary>
[StateSpaceModel(Filters.Particle, AdvancedSampling = true)]
public partial class Queueing
{
    public record struct State(int Waiting, double Level);

    [Initial]
    public State Start(Noise noise) => new(noise.Poisson(3), noise.Normal(0, 1));

    [Transition]
    public State Arrive(State s, [TimeStep] double dt, Noise noise) =>
        new(s.Waiting + noise.NegativeBinomial(4 * dt, 5), noise.Normal(s.Level, Math.Sqrt(dt)));

    [Measurement]
    public double Din(State s, Noise noise) => noise.Normal(s.Level + 0.5 * s.Waiting, 1);

    [Proposal(nameof(Din))]
    public State Guide(State s, double din, double dt, Noise noise) =>
        new(s.Waiting + noise.NegativeBinomial(3 * dt, 2), noise.Normal(s.Level, 1.2 * Math.Sqrt(dt)));
}

/// <summary>Each individual has its own offspring, so a loop's count differs between particles.</summary>
[StateSpaceModel]
public partial class Branching
{
    public int Litter { get; init; } = 3;

    [Initial]
    public int Start(Noise noise) => noise.Binomial(6, 0.5);

    [Transition]
    public int Breed(int parents, Noise noise)
    {
        int children = 0;
        for (int parent = 0; parent < parents; parent++)
        {
            children += noise.Binomial(Litter, 0.5);
        }

        return children;
    }
}

/// <summary>Counts that are drawn into a double, which every filter can have.</summary>
[StateSpaceModel]
public partial class Stock
{
    public int Days { get; init; } = 2;

    [Initial]
    public double Start(Noise noise) => noise.Normal(10, 1);

    [Transition]
    public double Trade(double stock, Noise noise)
    {
        for (int day = 0; day < Days; day++)
        {
            stock += 2 * noise.NegativeBinomial(3, 2) - noise.Binomial(10, 0.3);
        }

        return stock;
    }
}
