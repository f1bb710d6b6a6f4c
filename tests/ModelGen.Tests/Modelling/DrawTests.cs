using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

public class DrawTests
{
    private const int Count = 100_000;

    // In the order of the fields of Draws.State.
    private static readonly Func<double, double>[] Distributions =
    [
        x => Normal.CDF(1, 2, x),
        x => ContinuousUniform.CDF(-1, 3, x),
        x => Laplace.CDF(1, 2, x),
        x => StudentT.CDF(1, 2, 3.5, x),
        x => Exponential.CDF(4, x),
        x => Gamma.CDF(3, 0.5, x),
        x => Gamma.CDF(0.4, 0.5, x),
        x => LogNormal.CDF(0.5, 0.3, x),
        x => Poisson.CDF(3, x),
        x => Poisson.CDF(40, x),
        x => x < 2 ? 0.25 : 1,
        x => Normal.CDF(0, 3, x),
        x => x < 1 ? 0.7 : 1,
        x =>
            x < 2 ? 0.2
            : x < 5 ? 0.7
            : 1,
    ];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Every_draw_has_its_distribution(bool vectorised)
    {
        var filter = new Draws.ParticleFilter(new Draws(), Particles(Count));
        var noise = new Noise(1);
        if (!vectorised)
        {
            filter.ResetToParticles([.. Seeds(Count, _ => new Draws().Start(noise))]);
        }

        for (int field = 0; field < Distributions.Length; field++)
        {
            double[] sorted = [.. filter.Values(field).ToArray().Order()];
            foreach (double level in (double[])[0.001, 0.05, 0.3, 0.5, 0.7, 0.95, 0.999])
            {
                double x = sorted[(int)(level * Count)],
                    expected = Distributions[field](x);
                Near(
                    expected,
                    (double)sorted.Count(value => value <= x) / Count,
                    Sigmas * Math.Sqrt(expected * (1 - expected) / Count) + 1.0 / Count,
                    $"{filter.Fields[field]} at {level}"
                );
            }
        }
    }

    [Fact]
    public void With_no_noise_a_draw_is_its_mean_or_its_likeliest_value() =>
        Assert.Equal(
            new Draws.State(1, 1, 1, 1, 0.25, 6, 0.8, Math.Exp(0.545), 3, 40, 2, 0, false, Gear.Middle),
            new Draws().Start(Noise.None)
        );

    [Fact]
    public void Derived_likelihoods_are_the_textbook_densities()
    {
        var filter = new Densities.ParticleFilter(new Densities(), Particles(7));
        (double Expected, UpdateResult Actual)[] cases =
        [
            (Normal.PDFLn(-5, 2.5, 1), filter.ScoreNormal(1)),
            (-Math.Log(4), filter.ScoreUniform(5)),
            (double.NegativeInfinity, filter.ScoreUniform(5.01)),
            (Laplace.PDFLn(2, 0.5, 1), filter.ScoreLaplace(1)),
            (StudentT.PDFLn(2, 0.5, 3, 4), filter.ScoreStudentT(4)),
            (Exponential.PDFLn(2, 1.5), filter.ScoreExponential(3.5)),
            (double.NegativeInfinity, filter.ScoreExponential(5.5)),
            (Gamma.PDFLn(3, 2, 1.2), filter.ScoreGamma(1.2)),
            (LogNormal.PDFLn(0.5, 0.3, 1.2), filter.ScoreLogNormal(1.2)),
            (Poisson.PMFLn(4, 6), filter.ScorePoisson(6)),
            (double.NegativeInfinity, filter.ScorePoisson(-1)),
            (Math.Log(0.001 + 0.9 * Normal.PDF(2, 1, 3)), filter.ScoreClutter(3)),
            (Math.Log(0.9) + Normal.PDFLn(2, 1, 60), filter.ScoreClutter(60)),
            (
                Math.Log(0.2 * Normal.PDF(-2, 1, 1) + 0.4 * Laplace.PDF(0, 1, 1) + 0.4 * Normal.PDF(2, 1, 1)),
                filter.ScoreThreeWays(1)
            ),
            (Laplace.PDFLn(2, 1, 0), filter.ScoreByState(0)),
            (Math.Log(0.8) + Poisson.PMFLn(2, 0), filter.ScoreCounter(new(false, 0))),
            (-Math.Log(2), filter.ScoreSector(-2.5)),
            (double.NegativeInfinity, filter.ScoreSector(-2)),
            (
                Math.Log(
                    0.2 * Normal.PDF(2, 5, 1) * Normal.PDF(-2, 5, 0) + 0.8 * Normal.PDF(2, 1, 1) * Normal.PDF(-2, 1, 0)
                ),
                filter.ScoreSharedOutlier(new(1, 0))
            ),
            (
                Math.Log(0.2 * Normal.PDF(2, 5, 1) + 0.8 * Normal.PDF(2, 1, 1)),
                filter.ScoreSharedOutlier(new(1, double.NaN))
            ),
        ];
        Close(cases.Select(each => each.Expected), cases.Select(each => each.Actual.LogLikelihood), 1e-12);
    }

    [Fact]
    public void The_librarys_log_densities_are_right_both_compiled_and_called()
    {
        double expected =
            Normal.PDFLn(2, 2, 3)
            - Math.Log(4)
            + Laplace.PDFLn(2, 2, 3)
            + StudentT.PDFLn(2, 2, 4, 3)
            + Exponential.PDFLn(2, 3)
            + Gamma.PDFLn(2, 1.0 / 3, 3)
            + LogNormal.PDFLn(2, 2, 3)
            + Poisson.PMFLn(2, 3)
            + Math.Log(Math.Exp(2) + Math.Exp(3));
        Close(expected, new Densities().Library(2, 3), 1e-12);
        Close(
            expected,
            new Densities.ParticleFilter(new Densities(), Particles(7)).ScoreLibrary(3).LogLikelihood,
            1e-12
        );
    }

    [Fact]
    public void A_mixture_is_gated_on_its_whole_mean_and_variance()
    {
        // Mean 0.9 × 2; second moment 0.1 × 100² / 12 + 0.9 × (4 + 1).
        double variance = 1000.0 / 12 + 4.5 - 1.8 * 1.8;
        Close(
            10 * 10 / variance,
            new Densities.ParticleFilter(new Densities(), Particles(7)).UpdateClutter(11.8, Gate.Nis(9)).Nis
        );
    }

    [Fact]
    public void A_mixture_may_take_its_weights_from_a_table()
    {
        var filter = new Densities.ParticleFilter(new Densities(), Particles(7));
        Assert.Contains(
            "index outside",
            Assert.Throws<FilterException>(() => filter.ScoreTabled(1, [1, 1], [0])).Message
        );
        UpdateResult result = filter.UpdateTabled(1, weights: [5, 3, 2, 0], offsets: [0, 10, -5], Gate.Nis(9));

        // About x, the mean is 3 − 1 and the second moment 0.5 × 2 + 0.3 × 101 + 0.2 × 29.
        Close(
            Math.Log(0.5 * Laplace.PDF(2, 1, 1) + 0.3 * Normal.PDF(12, 1, 1) + 0.2 * Normal.PDF(-3, 2, 1)),
            result.LogLikelihood,
            1e-12
        );
        Close(3 * 3 / (37.1 - 4), result.Nis);
    }

    [Fact]
    public void A_normal_draw_has_the_covariance_that_it_is_given()
    {
        var noise = new Noise(2);
        var draws = Seeds(Count, _ => noise.Normal(new Pair(1, 0), [4, -1, -1, 1]));
        MeanIs(4, draws.Select(draw => (draw.A - 1) * (draw.A - 1)));
        MeanIs(-1, draws.Select(draw => (draw.A - 1) * draw.B));
        MeanIs(
            1.0 / 2 * 4,
            Seeds(Count, _ => noise.IntegratedWhiteNoise(1, 2)).Select(draw => draw.Position * draw.Velocity)
        );
    }
}
