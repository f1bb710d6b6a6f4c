namespace ModelGen.Tests;

public class SystematicResamplerTests
{
    [Fact]
    public void The_largest_offset_never_reaches_a_trailing_zero() =>
        Assert.All(Parents([.. Enumerable.Repeat(0.1, 10), 0], Math.BitDecrement(1)), parent =>
            Assert.InRange(parent, 0, 9)
        );

    [Fact]
    public void Each_particle_gets_its_expected_count_rounded_up_or_down()
    {
        var noise = new Noise(1);
        for (int run = 0; run < 300; run++)
        {
            // Runs of zeros, some longer than a block, between weights of very different sizes.
            (int count, double spread) = ((int)noise.Uniform(1, 3000), noise.Exponential(0.2));
            double[] weights =
            [
                .. Seeds(count, i =>
                    Math.Sin(i * (run % 7) / 300.0) < -0.3 || noise.Bernoulli(0.2)
                        ? 0
                        : Math.Exp(noise.Normal(0, spread))
                ),
            ];
            weights[run % count] += 1;
            ILookup<int, int> offspring = Parents(
                    weights,
                    run % 3 == 0 ? 0
                        : run % 3 == 1 ? Math.BitDecrement(1)
                        : noise.Uniform(0, 1)
                )
                .ToLookup(parent => parent);
            double total = weights.Sum();
            Assert.All(weights.Index(), weight =>
                Near(weight.Item / total * count, offspring[weight.Index].Count(), weight.Item == 0 ? 0 : 1 + 1e-6)
            );
        }
    }

    private static int[] Parents(double[] weights, double offset)
    {
        var cloud = new Cloud(1, weights.Length, 1, threads: 2);
        cloud.Weights.Set(weights);
        var parents = new int[cloud.Current.Length];
        new SystematicResampler(cloud, parents).Resample(cloud.Weights, offset);
        return parents[..weights.Length];
    }
}
