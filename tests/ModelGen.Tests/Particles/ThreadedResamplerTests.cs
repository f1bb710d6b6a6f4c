namespace ModelGen.Tests;

public class ThreadedResamplerTests
{
    [Theory]
    [InlineData(Resampling.Stratified)]
    [InlineData(Resampling.Residual)]
    [InlineData(Resampling.Multinomial)]
    public void Several_threads_choose_the_parents_that_one_does(Resampling scheme)
    {
        var noise = new Noise(1);
        for (int run = 0; run < 40; run++)
        {
            // Equal weights, and runs of zeros, some longer than a block, between weights of very different sizes.
            int count = run == 1 ? 2048 : (int)noise.Uniform(1, 4000);
            double spread = run % 8 == 0 ? 0 : noise.Exponential(0.2);
            bool IsZero(int i) => Math.Sin(i * (run % 7) / 300.0) < -0.3;
            double[] weights =
            [
                .. Enumerable.Range(0, count).Select(i => IsZero(i) ? 0 : Math.Exp(noise.Normal(0, spread))),
            ];

            var cloud = new Cloud(columns: 1, count, scratchColumns: 1, threads: 2);
            cloud.Weights.Set(weights);
            var expected = new int[count];
            Resample.Fill(scheme, cloud.Weights.Normalized(), expected, stream: (ulong)run, isNormalized: true);

            var parents = new int[count];
            new ThreadedResampler(cloud, scheme, parents).Fill(cloud.Weights, stream: (ulong)run);
            Assert.Equal(expected, parents);
            Assert.DoesNotContain(parents, IsZero);
        }
    }

    [Theory]
    [InlineData(Resampling.Stratified)]
    [InlineData(Resampling.Residual)]
    [InlineData(Resampling.Multinomial)]
    public void A_filter_has_the_same_bits_on_two_threads_and_allocates_nothing(Resampling scheme)
    {
        string Run(int threads)
        {
            ParticleOptions options = Particles(20_000) with { Resampling = scheme, ResampleBelow = 1 };
            var filter = new Cart.ParticleFilter(new Cart(), options with { MaxThreads = threads });
            AllocatesNothing(() =>
            {
                filter.UpdatePosition(1);
                filter.Predict(0.1);
            });
            return Fingerprint(filter);
        }

        Assert.Equal(Run(threads: 1), Run(threads: 2));
    }
}
