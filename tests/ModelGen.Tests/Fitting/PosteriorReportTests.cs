using ModelGen.Fitting;
using ModelGen.Plots;
using static ModelGen.Tests.Fits;

namespace ModelGen.Tests;

public class PosteriorReportTests
{
    public static TheoryData<int?, int?, int, string> BadOptions =>
        new()
        {
            { 9, null, 4, "options.Draws" },
            { null, -1, 4, "options.Warmup" },
            { null, null, 0, "options.Chains" },
            { int.MaxValue, null, 4, "too long" },
        };

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void Two_separated_modes_are_reported(double start)
    {
        PosteriorResult posterior = Posteriors.Of((x, _) => -50 * Math.Pow(Math.Abs(x[0]) - 5, 2), Free(start));
        Assert.False(posterior.Converged);
        Assert.Contains("Not converged: The chains disagree about 'x0'", posterior.ToString());
    }

    [Fact]
    public void A_noisy_likelihood_is_reported_with_the_particles_that_it_needs()
    {
        PosteriorResult posterior = Posteriors.Of((x, seed) => Normal(x, seed) + Posteriors.Blur(seed, 4), Free(1));

        // It is measured with 90 degrees of freedom.
        double noise = posterior.LogLikelihoodNoise;
        Near(4, noise, Sigmas * 4 / Math.Sqrt(2 * 90));
        Assert.Contains($"more particles, about {Math.Round(noise * noise)} times as many", posterior.Problem);
    }

    [Fact]
    public void Too_few_draws_are_reported()
    {
        PosteriorResult posterior = Posteriors.Of(Normal, new PosteriorOptions { Draws = 150, Seed = 1 }, Free(1));
        Assert.Contains("The effective size of 'x0' is too small", posterior.Problem);
        Assert.Equal(600, posterior.Estimates[0].Draws.Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-None)]
    public void An_improper_posterior_is_reported(double min) =>
        Assert.Contains("improper", Posteriors.Of(Normal, Free(1), (1, min, None)).Problem);

    [Fact]
    public void A_seed_repeats_the_draws_and_each_step_has_a_seed_of_its_own()
    {
        var seeds = new List<long>();
        PosteriorResult Run(long? seed)
        {
            seeds.Clear();
            double LogDensity(double[] x, long own)
            {
                seeds.Add(own);
                return Normal(x, own) + Posteriors.Blur(own, 1);
            }

            return Posteriors.Of(
                LogDensity,
                new PosteriorOptions
                {
                    Draws = 300,
                    Warmup = 0,
                    Seed = seed,
                },
                Free(1)
            );
        }

        PosteriorResult first = Run(seed: null);
        Assert.Equal(first.Estimates[0].Draws, Run(first.Seed).Estimates[0].Draws);
        Assert.NotEqual(Run(1).Estimates[0].Draws, Run(2).Estimates[0].Draws);
        Assert.Equal(1200, seeds.TakeLast(1200).Distinct().Count());
    }

    [Fact]
    public void Progress_rises_to_1_and_cancelling_leaves_the_model_at_its_start()
    {
        double value = 0;
        FitParameter[] parameters = [new("Level", start: 3, x => value = x)];
        var options = new PosteriorOptions { Draws = 100, Seed = 1 };
        var reports = new List<PosteriorProgress>();
        PosteriorResult posterior = Fit.Posterior(_ => -value * value, parameters, options, new Listener(reports.Add));
        Assert.Equal(new PosteriorProgress(posterior.Evaluations, 1), reports[^1]);
        Assert.Equal(reports.OrderBy(report => report.Fraction), reports);

        using var source = new CancellationTokenSource();
        void CancelHalfway(PosteriorProgress report)
        {
            if (report.Fraction > 0.5)
            {
                source.Cancel();
            }
        }

        Assert.Throws<OperationCanceledException>(() =>
            Fit.Posterior(_ => -value * value, parameters, options, new Listener(CancelHalfway), source.Token)
        );
        Assert.Equal(3, value);
    }

    [Fact]
    public void A_failure_at_the_start_or_a_bug_reaches_the_caller()
    {
        Assert.Contains(
            "starting values",
            Assert.Throws<FilterException>(() => Posteriors.Of((_, _) => double.NaN, Free(1))).Message
        );
        Assert.Throws<InvalidOperationException>(() =>
            Posteriors.Of((x, seed) => x[0] < -2 ? throw new InvalidOperationException() : Normal(x, seed), Free(1))
        );
    }

    [Theory]
    [MemberData(nameof(BadOptions))]
    public void Bad_options_are_refused_by_name(int? draws, int? warmup, int chains, string expected)
    {
        var options = new PosteriorOptions
        {
            Draws = draws,
            Warmup = warmup,
            Chains = chains,
        };
        Assert.Contains(
            expected,
            Assert.ThrowsAny<ArgumentException>(() => Posteriors.Of(Normal, options, Free(1))).Message
        );
    }

    [Fact]
    public void It_prints_a_table_and_draws_its_traces_and_marginals()
    {
        PosteriorResult posterior = Posteriors.Of(Normal, Free(1));
        Assert.Matches(
            @"^Parameter +Mean +Std\. dev\. +2\.5% +97\.5% +Eff\. size +R-hat\s+"
                + @"x0( +-?[\d.]+){6}\s+4 chains of 2500 draws",
            posterior.ToString()
        );

        using Figure trace = posterior.PlotTrace();
        Assert.Equal(4, trace.Plot.GetPlottables<ScottPlot.Plottables.Scatter>().Count());

        // The histogram leaves out a thousandth of the draws at each end.
        using Figure marginal = posterior.PlotMarginal("x0");
        var histogram = marginal.Plot.GetPlottables<ScottPlot.Plottables.BarPlot>().Single();
        Near(0.998, histogram.Bars.Sum(bar => bar.Size * bar.Value), 0.002);
        Assert.Throws<ArgumentException>(() => posterior.PlotTrace("x1"));
    }

    private static double Normal(double[] x, long seed) => -0.5 * x[0] * x[0];

    private sealed class Listener(Action<PosteriorProgress> listen) : IProgress<PosteriorProgress>
    {
        public void Report(PosteriorProgress value) => listen(value);
    }
}
