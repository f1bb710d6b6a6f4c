using Xunit.Abstractions;
using static ModelGen.Tests.MarginalizedRuns;

namespace ModelGen.Tests;

public class RaoBlackwellizedTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData("bearings", 0)]
    [InlineData("manoeuvre", 10)]
    [InlineData("network", 10)]
    [Trait("Speed", "Statistical")]
    public void It_agrees_with_a_very_large_plain_filter_and_needs_fewer_particles(string name, double leastGain)
    {
        var large = Seeds(24, seed => Run(name, marginalized: false, Particles(100_000, seed)));
        var own = Seeds(100, seed => Run(name, marginalized: true, Particles(5000, seed)));
        for (int i = 0; i < 3; i++)
        {
            (double[] a, double[] b) = ([.. large.Select(run => run[i])], [.. own.Select(run => run[i])]);
            Near(
                a.Average(),
                b.Average(),
                Sigmas * Math.Sqrt(Variance(a) / a.Length + Variance(b) / b.Length),
                $"estimate {i}"
            );
        }

        // Squared error falls as 1 / N, so its ratio is how many times more particles the plain filter needs.
        double gain =
            Variance(Seeds(100, seed => Run(name, marginalized: false, Particles(5000, seed))[0]))
            / Variance(own.Select(run => run[0]));
        output.WriteLine($"FIGURE {name}: {gain:G3} times the squared error");
        Assert.InRange(gain, leastGain, double.MaxValue);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e8)]
    [InlineData(3e9)]
    public void A_shared_covariance_survives_a_very_wide_prior(double prior)
    {
        var filter = new Plane.RaoBlackwellizedFilter(new Plane(), Particles(10));
        filter.Reset(new Pair(0, 0), new Pair(0, prior));
        filter.UpdateBoth(new(0, 3));
        filter.UpdateBoth(new(double.NaN, 5));

        double variance = 1 / (2 + 1 / (prior * prior));
        Close([variance * (3 + 5), variance], [filter.Mean.B, filter.Covariance(1, 1)]);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void With_the_position_kept_sampled_it_converges_to_the_Kalman_filter()
    {
        static T Follow<T>(T filter)
            where T : Cart.IFilter
        {
            filter.Reset(new Pair(1, 2), [2, 1, 1, 3]);
            for (int k = 1; k <= 6; k++)
            {
                filter.Predict(k % 3 / 2.0);
                filter.UpdatePosition(k, Gate.Probability(0.999));
            }

            return filter;
        }

        Cart.Ekf exact = Follow(new Cart.Ekf(new Cart()));
        var runs = Seeds(40, seed => Follow(new Cart.RaoBlackwellizedFilter(new Cart(), Particles(5000, seed))));
        MeanIs(exact.Mean.B, runs.Select(run => run.Mean.B));
        MeanIs(exact.Covariance(1, 1), runs.Select(run => run.Covariance(1, 1)));
        MeanIs(exact.Covariance(0, 1), runs.Select(run => run.Covariance(0, 1)));
        MeanIs(1, runs.Select(run => Math.Exp(run.LogLikelihood - exact.LogLikelihood)));
    }

    [Fact]
    public void Shared_noise_moves_a_linear_field_exactly_with_the_sampled_one()
    {
        var filter = new Plane.RaoBlackwellizedFilter(new Plane(), Particles(7));
        filter.Reset(default, new Pair(0, 2));
        filter.Predict();
        Close(filter.Values(0).ToArray().Select(a => 2 * a), filter.Values(1).ToArray());
        Close(4, filter.Covariance(1, 1) - 4 * filter.Covariance(0, 0));
        Assert.Contains("'B' is marginalised", Assert.Throws<InvalidOperationException>(() => filter.Median).Message);
    }

    [Fact]
    public void Gaps_gates_and_failures_are_handled_as_in_the_Kalman_filter()
    {
        Plane.IFilter[] filters =
        [
            new Plane.Ekf(new Plane()),
            new Plane.RaoBlackwellizedFilter(new Plane(), Particles(7)),
        ];
        double[][] seen =
        [
            .. filters.Select(filter =>
            {
                filter.Reset(new Pair(1, 0), new Pair(0, 1));
                UpdateResult gated = filter.UpdateBoth(new(1, 9), Gate.Nis(9)),
                    partial = filter.UpdateBoth(new(double.NaN, 2));
                Assert.Equal((UpdateStatus.Gated, UpdateStatus.Partial), (gated.Status, partial.Status));
                Assert.Throws<FilterException>(() => filter.UpdateNearlyTwice(default, -1));
                filter.ScoreBoth(new(3, 3));
                filter.UpdateReported(new(0, 0), [2, 1, 1, 2]);
                return (double[])[gated.Nis, filter.Mean.B, filter.Covariance(1, 1), filter.LogLikelihood];
            }),
        ];
        Close(seen[0], seen[1]);
    }

    [Fact]
    public void Nothing_allocates()
    {
        var filter = new Manoeuvre.RaoBlackwellizedFilter(new Manoeuvre(), Particles(1025));
        AllocatesNothing(() =>
        {
            filter.Reset(filter.Mean, filter.StdDev);
            filter.Predict();
            filter.UpdatePosition((3, 0), Gate.Probability(0.99));
            _ = filter.Probability(4, Manoeuvre.Turn.Left);
        });
    }
}
