namespace ModelGen.Tests;

public class ResampleTests
{
    private delegate void Scheme(ReadOnlySpan<double> weights, Span<int> parents, Noise noise);

    private static readonly Scheme[] Schemes = [Resample.Systematic, Resample.Stratified, Resample.Residual, Resample.Multinomial];

    [Theory]
    [InlineData(Resampling.Systematic, 0.24)]
    [InlineData(Resampling.Stratified, 0.24)]
    [InlineData(Resampling.Residual, 0.24)]
    [InlineData(Resampling.Multinomial, 0.96)]
    public void Each_scheme_gives_the_expected_counts_with_its_own_variance(Resampling scheme, double variance)
    {
        var noise = new Noise(1);
        var runs = Seeds(20_000, _ =>
        {
            var parents = new int[4];
            Schemes[(int)scheme]([6, 3, 1, 0], parents, noise);
            return parents;
        });
        foreach ((int particle, double count) in ((double[])[2.4, 1.2, 0.4, 0]).Index())
        {
            MeanIs(count, runs.Select(parents => (double)parents.Count(parent => parent == particle)));
        }

        MeanIs(variance, runs.Select(parents => Math.Pow(parents.Count(parent => parent == 0) - 2.4, 2)));
    }

    [Fact]
    public void No_offset_reaches_a_zero_at_either_end()
    {
        var parents = new int[11];
        foreach (double offset in (double[])[0, Math.BitDecrement(1)])
        {
            Resample.Systematic([0, .. Enumerable.Repeat(0.1, 10), 0], parents, offset);
            Assert.All(parents, parent => Assert.InRange(parent, 1, 10));
        }
    }

    [Fact]
    public void Weights_that_make_no_sense_are_rejected()
    {
        foreach (double[] weights in (double[][])[[], [0, 0], [1, -1], [double.NaN], [double.PositiveInfinity]])
        {
            Assert.All(Schemes, scheme => Assert.Throws<ArgumentException>("weights", () => scheme(weights, new int[2], new Noise(1))));
        }
    }
}
