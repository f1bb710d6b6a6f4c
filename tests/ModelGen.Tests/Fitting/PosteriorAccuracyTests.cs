using ModelGen.Fitting;
using static ModelGen.Tests.Fits;

namespace ModelGen.Tests;

[Trait("Speed", "Statistical")]
public class PosteriorAccuracyTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_linear_model_agrees_with_quadrature_of_its_exact_likelihood(bool byParticles)
    {
        var model = new Walk { Drift = 0.8, Blur = 1.2 };
        var noise = new Noise(5);
        var readings = new double[20];
        double truth = model.Start(noise);
        for (int k = 0; k < readings.Length; k++)
        {
            truth = model.Move(truth, noise, f: 0.7);
            readings[k] = model.Direct(truth, noise);
        }

        double Run(Walk.IFilter filter, double[] x)
        {
            model.Drift = x[1];
            foreach (double reading in readings)
            {
                filter.Predict(f: x[0]);
                filter.UpdateDirect(reading);
            }

            return filter.LogLikelihood;
        }

        // The midpoint rule over the box of the prior.
        const int Points = 100;
        IEnumerable<double> shares = Enumerable.Range(0, Points).Select(i => (i + 0.5) / Points);
        double[][] nodes = [.. shares.SelectMany(_ => shares, (a, b) => (double[])[2 * a - 1, 0.2 + 2.8 * b])];
        double[] weights = [.. nodes.Select(x => Math.Exp(Run(new Walk.Ekf(model), x)))];
        double Expected(Func<double[], double> of) => nodes.Zip(weights, (x, w) => w * of(x)).Sum() / weights.Sum();
        (double, double) Moments(int i)
        {
            double mean = Expected(x => x[i]);
            return (mean, Math.Sqrt(Expected(x => Math.Pow(x[i] - mean, 2))));
        }

        var particles = new Walk.ParticleFilter(model, Particles(32));
        double LogLikelihood(double[] x, long seed)
        {
            particles.Reseed(seed);
            return Run(byParticles ? particles : new Walk.Ekf(model), x);
        }

        PosteriorResult posterior = Posteriors.Of(LogLikelihood, (0, -1, 1), (2, 0.2, 3));
        Posteriors.Agree(posterior, Moments(0), Moments(1));
        Assert.Equal(byParticles, posterior.LogLikelihoodNoise > 0.5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_prior_is_flat_within_each_kind_of_bound(double noise)
    {
        // Uniform, beta (3, 2), gamma (3) above 5, and an exponential below 1, from starts that are on bounds.
        double LogDensity(double[] x, long seed) =>
            Math.Log(x[1] * x[1] * (1 - x[1])) + 2 * Math.Log(x[2] - 5) - x[2] + x[3] + Posteriors.Blur(seed, noise);

        PosteriorResult posterior = Posteriors.Of(LogDensity, (2, 2, 8), (1, 0, 1), (5, 5, None), (0, -None, 1));
        Posteriors.Agree(posterior, (5, Math.Sqrt(3)), (0.6, 0.2), (8, Math.Sqrt(3)), (0, 1));

        // A quantile's error is that of the share of the draws below it, over the density.
        PosteriorEstimate uniform = posterior.Estimates[0];
        double tolerance = Sigmas * 6 * Math.Sqrt(0.025 * 0.975 / uniform.EffectiveSampleSize);
        Near(2.15, uniform.Lower, tolerance);
        Near(7.85, uniform.Upper, tolerance);
    }

    [Theory]
    [InlineData(1e-12, 1, 0)]
    [InlineData(1e12, 1, 0)]
    [InlineData(1, 1e8, 0)]
    [InlineData(1, 1e-8, 0)]
    [InlineData(1e-12, 1e6, 1)]
    [InlineData(1e12, 1e-6, 1)]
    public void Units_and_wild_starts_do_not_matter(double unit, double startOverTruth, double noise)
    {
        // The mean and variance of 30 readings, whose average is 100 units and whose squared deviations sum to 30.
        double LogLikelihood(double[] x, long seed)
        {
            double squares = 30 + 30 * Math.Pow(x[0] / unit - 100, 2);
            double variance = x[1] / (unit * unit);
            return -15 * Math.Log(variance) - squares / (2 * variance) + Posteriors.Blur(seed, noise);
        }

        PosteriorResult posterior = Posteriors.Of(
            LogLikelihood,
            Free(100 * unit * startOverTruth),
            Positive(unit * unit * startOverTruth)
        );

        // The variance is inverse gamma, of shape 13.5 and scale 15.
        double meanVariance = 15 / 12.5 * unit * unit;
        Posteriors.Agree(
            posterior,
            (100 * unit, Math.Sqrt(meanVariance / 30)),
            (meanVariance, meanVariance / Math.Sqrt(11.5))
        );
    }

    [Theory]
    [InlineData(0.999, 0)]
    [InlineData(0.9, 1)]
    public void The_defaults_serve_ten_correlated_parameters(double correlation, double noise)
    {
        // Parameter i is 10ⁱ⁻⁵ (3 + zᵢ), where z is a stationary autoregression of variance 1.
        double[] scales = [.. Enumerable.Range(-5, 10).Select(power => Math.Pow(10, power))];
        double LogDensity(double[] x, long seed)
        {
            double Z(int i) => x[i] / scales[i] - 3;
            double squares = Enumerable.Range(1, 9).Sum(i => Math.Pow(Z(i) - correlation * Z(i - 1), 2));
            return -0.5 * (Z(0) * Z(0) + squares / (1 - correlation * correlation)) + Posteriors.Blur(seed, noise);
        }

        PosteriorResult posterior = Posteriors.Of(LogDensity, [.. scales.Select(_ => Free(0))]);
        Posteriors.Agree(posterior, [.. scales.Select(scale => (3 * scale, scale))]);
    }

    [Fact]
    public void A_curved_ridge_gets_longer_chains_unless_their_length_is_given()
    {
        // The first is uniform between −2 and 2, and the second is its square ± 0.2.
        static double Banana(double[] x, long seed) => -0.5 * Math.Pow((x[1] - x[0] * x[0]) / 0.2, 2);

        PosteriorResult lengthened = Posteriors.Of(Banana, (1, -2, 2), Free(1));
        Assert.InRange(lengthened.Estimates[0].Draws.Count, 2 * 4 * 3000, 4 * 4 * 3000);
        Posteriors.Agree(lengthened, (0, Math.Sqrt(4.0 / 3)), (4.0 / 3, Math.Sqrt(16.0 / 5 - 16.0 / 9 + 0.04)));

        var options = new PosteriorOptions { Draws = 3000, Seed = 1 };
        Assert.False(Posteriors.Of(Banana, options, (1, -2, 2), Free(1)).Converged);
    }

    [Fact]
    public void Points_that_fail_in_any_way_are_rejected()
    {
        static double UnitSquare(double[] x, long seed) =>
            x switch
            {
                [< 0, _] => throw new FilterException("Too low."),
                [> 1, _] => double.NaN,
                [_, < 0] => double.NegativeInfinity,
                [_, > 1] => throw new ArgumentException("Too high."),
                _ => 0,
            };

        (double, double) uniform = (0.5, Math.Sqrt(1.0 / 12));
        Posteriors.Agree(Posteriors.Of(UnitSquare, Free(0.2), Free(0.9)), uniform, uniform);
    }

    [Fact]
    public void An_estimate_that_is_sometimes_0_is_still_exact()
    {
        // It is 0 with a chance that depends on the parameter, and larger otherwise to make up for that.
        static double LogDensity(double[] x, long seed)
        {
            double survival = x[0] > 0 ? 0.4 : 0.9;
            return new Noise(seed).Bernoulli(survival) ? -0.5 * x[0] * x[0] - Math.Log(survival) : -None;
        }

        Posteriors.Agree(Posteriors.Of(LogDensity, Free(1)), (0, 1));
    }

    [Fact]
    public void A_peak_with_no_probability_is_left()
    {
        static double LogDensity(double[] x, long seed) =>
            ModelMath.LogSumExp(-50 * Math.Pow(x[0] - 5, 2), -40 - 50 * Math.Pow(x[0] + 5, 2));

        Posteriors.Agree(Posteriors.Of(LogDensity, Free(-4)), (5, 0.1));
    }
}
