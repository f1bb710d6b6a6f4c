using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

public class PosteriorTests
{
    [Fact]
    public void Quantiles_are_those_of_the_sorted_weighted_particles()
    {
        var filter = new Walk.ParticleFilter(new Walk(), Particles(1025));
        filter.UpdateDirect(1);
        var sorted = filter.Values(0).ToArray().Zip(filter.Weights.ToArray()).Order().ToArray();
        foreach (double probability in (double[])[0, 0.025, 0.5, 0.9, 1])
        {
            double reached = 0;
            Assert.Equal(
                sorted.First(particle => (reached += particle.Second) >= probability - 1e-14).First,
                filter.Quantile(0, probability)
            );
        }

        Assert.Equal(
            (filter.Quantile(0, 0.5), filter.Quantile(0, 0.25), filter.Quantile(0, 0.75)),
            (filter.Median, filter.CredibleInterval(0, 0.5).Low, filter.CredibleInterval(0, 0.5).High)
        );
        Assert.Equal(sorted.MaxBy(particle => particle.Second).First, filter.Heaviest);
        Close(sorted.Sum(particle => particle.Second * Math.Cos(particle.First)), filter.Expectation(Math.Cos));
        Close(
            Math.Sqrt(Variance(sorted.Select(particle => particle.Second)) * 1024 / 1025) * 1025,
            filter.WeightSpread
        );
    }

    [Fact]
    public void An_angles_interval_crosses_the_cut()
    {
        var filter = new Compass.ParticleFilter(new Compass(), Particles(4));
        filter.ResetToParticles([3, 3.1, -3.1, 0], [1, 1, 1, 0]);
        Close([3, 3.1, -3.1], [filter.CredibleInterval(0).Low, filter.Median, filter.CredibleInterval(0).High]);
    }

    [Fact]
    public void Discrete_values_have_probabilities()
    {
        var filter = new Draws.ParticleFilter(new Draws(), Particles(3));
        filter.ResetToParticles(
            [new() { Gear = Gear.Low }, new() { Gear = Gear.High, Flag = true }, new() { Gear = Gear.High }],
            [4, 5, 1]
        );
        Close(
            [0.6, 0, 0.5],
            [
                filter.Probability(filter.IndexOf("Gear"), Gear.High),
                filter.Probability(13, Gear.Middle),
                filter.Probability(12, true),
            ]
        );
        Assert.Throws<ArgumentException>("field", () => filter.Probability(0, true));
    }

    [Theory]
    [InlineData(DensityKernel.Gaussian, 0.398942)]
    [InlineData(DensityKernel.Epanechnikov, 0.335410)]
    [InlineData(DensityKernel.Biweight, 0.354342)]
    [InlineData(DensityKernel.Triweight, 0.364583)]
    [InlineData(DensityKernel.Triangular, 0.408248)]
    public void Each_kernel_is_a_density_whose_standard_deviation_is_the_bandwidth(DensityKernel kernel, double peak)
    {
        var filter = new Walk.ParticleFilter(new Walk(), Particles(1));
        filter.ResetToParticles([1]);
        double[] points = [.. Seeds(8001, i => (i - 4001) / 250.0 + 1)],
            densities = new double[points.Length];
        filter.KernelDensity(0, points, densities, kernel, bandwidth: 2);
        Close(
            [1, 4, peak / 2],
            [
                densities.Sum() / 250,
                points.Zip(densities, (x, density) => (x - 1) * (x - 1) * density).Sum() / 250,
                densities[4000],
            ],
            1e-5
        );
    }

    [Fact]
    public void The_default_bandwidth_recovers_a_normal_posterior()
    {
        var filter = new Walk.ParticleFilter(new Walk(), Particles(100_000));
        var density = new double[1];
        filter.KernelDensity(0, [0.5], density);

        // The estimate's mean is the density widened by the kernel, and its variance is f / (2 √π N h).
        double h = filter.DefaultBandwidth(0),
            expected = Normal.PDF(0, Math.Sqrt(1 + h * h), 0.5);
        Near(0.09, h, 0.002);
        Near(expected, density[0], Sigmas * Math.Sqrt(expected / (2 * Math.Sqrt(Math.PI) * 100_000 * h)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_path_follows_a_particles_ancestors_in_bounded_memory(bool guided)
    {
        // With no drift, each ancestor is its child less the step's input.
        var filter = new Walk.ParticleFilter(
            new Walk { Drift = 0, Prior = 3 },
            Particles(600) with
            {
                History = 3,
                ResampleBelow = 1,
                Auxiliary = guided,
                MoveSteps = guided ? 1 : 0,
            }
        );
        double[] before = [],
            path = new double[4];
        for (int k = 1; k <= 6; k++)
        {
            before = filter.Values(0).ToArray();
            filter.Predict(u: k);
            filter.UpdateDirect(k * (k + 1) / 2.0);
        }

        Assert.Equal(4, filter.PathLength);
        for (int i = 0; i < filter.Count; i++)
        {
            filter.CopyPathTo(i, path);
            Close([path[3] - 15, path[3] - 11, before[filter.Parents[i]], filter.Particle(i)], path);
            Close(path[3] - 6, path[2]);
        }

        Assert.Throws<InvalidOperationException>(() => new Walk.ParticleFilter(new Walk()).Parents.Length);
    }

    [Fact]
    public void Reading_the_posterior_allocates_nothing_and_changes_nothing()
    {
        Walk.ParticleFilter[] filters =
        [
            .. Seeds(2, _ => new Walk.ParticleFilter(new Walk(), Particles(1025) with { History = 2 })),
        ];
        (double[] path, double[] densities, Func<double, double> square) = (new double[3], new double[2], x => x * x);
        AllocatesNothing(() =>
        {
            foreach (Walk.ParticleFilter filter in filters)
            {
                filter.Predict();
                filter.UpdateDirect(1);
            }

            Walk.ParticleFilter read = filters[0];
            _ = (
                read.Mean,
                read.Median,
                read.Heaviest,
                read.RobustMean(1),
                read.CredibleInterval(0),
                read.Expectation(square),
                read.Weights[0],
                read.Parents[0]
            );
            read.KernelDensity(0, [0, 1], densities);
            read.CopyPathTo(3, path);
        });
        Assert.Equal(Fingerprint(filters[1]), Fingerprint(filters[0]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Importance_sampling_converges_to_the_mean_cosine(bool studentT)
    {
        ImportanceEstimate Estimate(int seed) =>
            ImportanceSampling.Estimate(
                Math.Cos,
                v => -v * v / 4.5,
                noise => studentT ? noise.StudentT(0, 1, 3) : noise.Uniform(-12, 12),
                v => studentT ? LogDensity.StudentT(v, 0, 1, 3) : LogDensity.Uniform(v, -12, 12),
                5000,
                new Noise(seed)
            );
        var estimates = Seeds(100, Estimate);
        MeanIs(Math.Exp(-1.125), estimates.Select(estimate => estimate.Value));
        MeanIs(
            1,
            estimates.Select(estimate => Math.Pow((estimate.Value - Math.Exp(-1.125)) / estimate.StandardError, 2))
        );
        MeanIs(1.5 * Math.Sqrt(Math.Tau), estimates.Select(estimate => Math.Exp(estimate.LogNormalizer)));
    }
}
