using ModelGen.Fitting;

namespace ModelGen.Tests;

public class ChainDiagnosticTests
{
    private const int Length = 4000;

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.95)]
    public void An_autoregression_has_its_known_effective_size(double correlation)
    {
        PosteriorEstimate[] runs = [.. Seeds(12, seed => Estimate(seed, correlation, (_, _, z) => z))];
        double expected = 4 * Length * (1 - correlation) / (1 + correlation);
        MeanIs(expected, runs.Select(run => run.EffectiveSampleSize));
        Assert.All(runs, run => Assert.InRange(run.RHat, 0.999, 1.05));
    }

    [Fact]
    public void R_hat_is_that_of_a_calculation_by_hand()
    {
        // The halves (1, 2), (3, 4), (5, 6) and (7, 8), as the normal scores of those ranks.
        double[] scores = [.. Enumerable.Range(1, 8).Select(rank => NormalQuantile((rank - 0.375) / 8.25))];
        double within = scores.Chunk(2).Average(Variance);
        double between = Variance(scores.Chunk(2).Select(half => half.Average()));
        var estimate = new PosteriorEstimate("x", [1, 2, 3, 4, 5, 60, 700, 8000], chains: 2);
        Near(Math.Sqrt(0.5 + between / within), estimate.RHat, 1e-5);
    }

    [Fact]
    public void R_hat_sees_a_shift_a_trend_or_a_spread_even_under_heavy_tails()
    {
        Func<int, int, double, double>[] faults =
        [
            (chain, _, z) => z + (chain == 0 ? 1 : 0),
            (_, draw, z) => z + 2.0 * draw / Length,
            (chain, _, z) => z * (chain == 0 ? 3 : 1),
            (chain, _, z) => Math.Sinh(10 * (z + (chain == 0 ? 1 : 0))),
        ];
        Assert.All(faults, fault => Assert.InRange(Estimate(1, 0, fault).RHat, 1.05, 2));
    }

    [Fact]
    public void Chains_that_never_move_are_worth_one_draw()
    {
        PosteriorEstimate stuck = Estimate(1, 0, (_, _, _) => 0.1);
        Assert.Equal(
            (0.1, 0, 1, double.PositiveInfinity),
            (stuck.Mean, stuck.StdDev, stuck.EffectiveSampleSize, stuck.RHat)
        );
    }

    [Fact]
    public void The_normal_quantile_is_good_to_a_millionth()
    {
        foreach (double probability in (double[])[1e-9, 1e-4, 0.025, 0.3, 0.4999, 0.5, 0.9, 1 - 1e-6])
        {
            Near(NormalQuantile(probability), StandardNormal.Quantile(probability), 1e-6);
        }
    }

    private static double NormalQuantile(double probability) =>
        MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, probability);

    /// <summary>Four stationary autoregressions, changed by a function of the chain, the draw and the value.</summary>
    private static PosteriorEstimate Estimate(int seed, double correlation, Func<int, int, double, double> change)
    {
        var noise = new Noise(seed);
        var draws = new double[4 * Length];
        double z = noise.Normal(0, 1);
        for (int i = 0; i < draws.Length; i++)
        {
            z = noise.Normal(correlation * z, Math.Sqrt(1 - correlation * correlation));
            draws[i] = change(i / Length, i % Length, z);
        }

        return new PosteriorEstimate("x", draws, chains: 4);
    }
}
