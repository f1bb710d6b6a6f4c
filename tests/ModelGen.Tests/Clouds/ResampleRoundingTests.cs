namespace ModelGen.Tests;

/// <summary>Weights whose expected counts are whole, though their quotients round to either side.</summary>
public class ResampleRoundingTests
{
    private static readonly double[] Offsets = [0, 1e-17, 0.5, 1 - 1e-15, Math.BitDecrement(1)];

    [Theory]
    [InlineData(1)]
    [InlineData(0.1)]
    [InlineData(1.0 / 3)]
    [InlineData(1e-3)]
    [InlineData(double.Epsilon)]
    [InlineData(1e300)]
    public void Equal_weights_keep_every_particle(double weight)
    {
        foreach (int count in (int[])[.. Enumerable.Range(1, 60), 1000, 1023, 4097, 100_003])
        {
            AssertCounts([.. Enumerable.Repeat(1, count)], weight);
            AssertCounts([.. Enumerable.Repeat(1, count)], 1.0 / count);
        }
    }

    [Fact]
    public void Whole_expected_counts_are_met_exactly()
    {
        var random = new Random(1);
        for (int run = 0; run < 200; run++)
        {
            int[] counts = [.. Seeds(random.Next(1, 300), _ => random.Next(40) == 0 ? 500 : random.Next(4)), 1];
            AssertCounts(counts, unit: Math.Exp(40 * random.NextDouble() - 20));
        }
    }

    [Fact]
    public void A_whole_count_is_met_beside_fractions_that_do_not_add_up_exactly()
    {
        foreach (int parts in Enumerable.Range(3, 30))
        {
            double[] weights = [.. Enumerable.Repeat(1.0 / parts, parts), .. Enumerable.Repeat(1.0, 9)];
            var parents = new int[10];
            foreach (double offset in Offsets)
            {
                Resample.Systematic(weights, parents, offset);
                Assert.Equal(Enumerable.Range(parts, 9), parents[1..]);
            }
        }
    }

    [Theory]
    [InlineData(Resampling.Systematic)]
    [InlineData(Resampling.Stratified)]
    [InlineData(Resampling.Residual)]
    public void A_reading_that_teaches_nothing_costs_a_filter_no_particle(Resampling scheme)
    {
        foreach (int count in (int[])[10, 49, 1000, 3000])
        {
            ParticleOptions options = Particles(count) with { Resampling = scheme, ResampleBelow = 1, History = 1 };
            var filter = new Puppet.ParticleFilter(new Puppet { Outside = _ => -0.7 }, options);
            filter.Reset(100, 1);
            filter.UpdateOpaque();
            filter.Predict(0.1);
            Assert.Equal(Enumerable.Range(0, count), filter.Parents.ToArray());
        }
    }

    private static void AssertCounts(int[] counts, double unit)
    {
        double[] weights = [.. counts.Select(count => count * unit)];
        int[] expected = [.. counts.SelectMany((count, particle) => Enumerable.Repeat(particle, count))];
        var parents = new int[expected.Length];
        void AssertParents(string scheme) =>
            Assert.True(parents.SequenceEqual(expected), $"{scheme}, {counts.Length} weights of about {unit}");

        Resample.Residual(weights, parents, new Noise(1));
        AssertParents("residual");
        Resample.Stratified(weights, parents, new Noise(1));
        AssertParents("stratified");
        foreach (double offset in Offsets)
        {
            Resample.Systematic(weights, parents, offset);
            AssertParents($"systematic from {offset}");
        }
    }
}
