using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

/// <summary>Counts whose parameter is another draw, against sums and integrals over that draw.</summary>
public class CompoundCountTests
{
    [Theory]
    [InlineData(0, 20)]
    [InlineData(7, 20)]
    [InlineData(20, 20)]
    [InlineData(0, 0)]
    [InlineData(31_000, 100_000)]
    public void A_beta_binomial_reading_has_its_closed_form(int count, int trials)
    {
        var filter = new Survey.ParticleFilter(new Survey(), Particles(64));
        double expected =
            MathNet.Numerics.SpecialFunctions.BinomialLn(trials, count)
            + MathNet.Numerics.SpecialFunctions.BetaLn(3 + count, 7 + trials - count)
            - MathNet.Numerics.SpecialFunctions.BetaLn(3, 7);
        Close(expected, filter.ScorePositives(count, trials).LogLikelihood);
        Assert.Equal(UpdateStatus.Impossible, filter.ScorePositives(trials + 1, trials).Status);

        (double mean, double stdDev) = filter.ForecastPositives(trials);
        Close([0.3 * trials, Math.Sqrt(0.21 * trials * (10 + trials) / 11)], [mean, stdDev]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public void Mixed_and_thinned_counts_have_their_marginal_probabilities(int count)
    {
        var filter = new Survey.ParticleFilter(new Survey(), Particles(64));
        double mixed = Integrate.OnClosedInterval(
            rate => rate > 0 ? Gamma.PDF(3, 2, rate) * Poisson.PMF(3 * rate, count) : 0,
            0,
            40
        );
        Close(Math.Log(mixed), filter.ScoreVisits(count).LogLikelihood, 1e-7);

        double Thinned(Func<int, double> present) =>
            Math.Log(Enumerable.Range(count, 400).Sum(n => present(n) * Binomial.PMF(0.6, n, count)));
        Close(Thinned(n => Poisson.PMF(9, n)), filter.ScoreSeen(count).LogLikelihood);
        Close(Thinned(n => Binomial.PMF(0.3, 30, n)), filter.ScoreCaught(count).LogLikelihood);
        Close(Thinned(n => NegativeBinomial.PMF(2, 2 / 11.0, n)), filter.ScoreReported(count).LogLikelihood);
    }

    [Fact]
    public void An_audit_finds_nothing_in_them()
    {
        var filter = new Survey.ParticleFilter(new Survey(), Particles(64));
        using var audit = filter.StartAuditing();
        filter.UpdatePositives(7, 20);
        filter.UpdateVisits(4);
        filter.UpdateSeen(4);
        filter.UpdateCaught(4);
        filter.UpdateReported(4);
        Assert.Empty(audit.Findings);
    }

    [Fact]
    public void A_branching_process_keeps_its_extinct_lines()
    {
        const int Count = 100_000;
        var filter = new Lineage.ParticleFilter(new Lineage(), Particles(Count));
        double extinct = 0;
        for (int generation = 0; generation < 3; generation++)
        {
            filter.Predict();
            extinct = Math.Pow(1 + 5 * (1 - extinct), -0.5);
        }

        Assert.Equal(0, filter.LostParticles);
        Near(extinct, filter.Probability(0, 0), Sigmas * Math.Sqrt(extinct * (1 - extinct) / Count));
        Assert.Equal(0, new Lineage().Breed(0, new Noise(1)));
        Assert.Equal(0, LogDensity.NegativeBinomial(0, mean: 0, size: 0));
    }
}

[StateSpaceModel]
public partial class Lineage
{
    [Initial]
    public int Start(Noise n) => 1;

    [Transition]
    public int Breed(int parents, Noise n) => n.NegativeBinomial(2.5 * parents, 0.5 * parents);
}

[StateSpaceModel(Filters.Particle)]
public partial class Survey
{
    [Initial]
    public double Start(Noise n) => 0.3;

    [Transition]
    public double Stay(double share, Noise n) => share;

    [Measurement]
    public double Positives(double share, int tested, Noise n) =>
        n.Binomial(tested, n.Beta(10 * share, 10 - 10 * share));

    [Measurement]
    public int Visits(double share, Noise n) => n.Poisson(10 * share * n.Gamma(3, 0.5));

    [Measurement]
    public int Seen(double share, Noise n) => n.Binomial(n.Poisson(30 * share), 0.6);

    [Measurement]
    public int Caught(double share, Noise n) => n.Binomial(n.Binomial(30, share), 0.6);

    [Measurement]
    public int Reported(double share, Noise n) => n.Binomial(n.NegativeBinomial(30 * share, 2), 0.6);
}
