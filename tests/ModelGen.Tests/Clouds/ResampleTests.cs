namespace ModelGen.Tests;

public class ResampleTests
{
    private delegate void Scheme(ReadOnlySpan<double> weights, Span<int> parents, Noise noise);

    private static readonly Scheme[] Schemes =
    [
        Resample.Systematic,
        Resample.Stratified,
        Resample.Residual,
        Resample.Multinomial,
    ];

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

    [Theory]
    [InlineData(1, 700)]
    [InlineData(7, 1)]
    [InlineData(40, 5000)]
    [InlineData(5000, 513)]
    [InlineData(3001, 3001)]
    public void Each_scheme_picks_what_a_plain_search_picks_from_the_same_draws(int particles, int count)
    {
        var random = new Random(particles);
        double[] weights =
        [
            .. Enumerable
                .Range(0, particles)
                .Select(i => i > 0 && random.Next(3) == 0 ? 0 : Math.Exp(12 * random.NextDouble())),
        ];
        double perOffspring = weights.Sum() / count;
        foreach (Resampling scheme in Enum.GetValues<Resampling>())
        {
            bool isResidual = scheme == Resampling.Residual;
            List<int> expected =
            [
                .. weights.SelectMany(
                    (weight, i) => Enumerable.Repeat(i, isResidual ? (int)(weight / perOffspring) : 0)
                ),
            ];
            (int left, double total, double rest) = (count - expected.Count, 0, 1);
            double[] tops = [.. weights.Select(weight => total += isResidual ? weight / perOffspring % 1 : weight)],
                uniforms = new double[8192];
            BlockLoops.Best.FillUniform(uniforms, stream: 9, first: 0);
            for (int i = 0; i < left; i++)
            {
                rest *= Math.Pow(uniforms[i], 1.0 / (left - i));
                double fraction = scheme switch
                {
                    Resampling.Systematic => (i + 0.3) / left,
                    Resampling.Stratified => (i + uniforms[i]) / left,
                    _ => 1 - rest,
                };
                expected.Add(Array.FindIndex(tops, top => top > fraction * total));
            }

            var parents = new int[count];
            Resample.Fill(scheme, weights, parents, stream: 9, offset: 0.3);
            Assert.Equal(expected, parents);
        }
    }

    [Theory]
    [InlineData(double.Epsilon)]
    [InlineData(1e-310)]
    [InlineData(1e307)]
    public void Weights_may_be_of_any_size(double weight) =>
        Assert.All(Schemes, scheme => Assert.All((int[])[0, 3, 2000], count =>
            {
                var parents = new int[count];
                scheme([0, weight, 0, 3 * weight, 0], parents, new Noise(1));
                Assert.All(parents, parent => Assert.True(parent is 1 or 3));
            }));

    [Fact]
    public void Weights_round_to_the_nearest_integer_at_every_size()
    {
        var random = new Random(1);
        double[] weights =
        [
            0,
            0.5,
            1.5,
            2.5,
            1L << 31,
            1L << 32,
            (1L << 32) - 0.5,
            Math.BitDecrement(Math.ScaleB(1, 63)),
            .. Enumerable.Range(0, 1016).Select(i => Math.ScaleB(random.NextDouble(), i % 64)),
        ];
        foreach (BlockLoops loops in (BlockLoops[])[new PortableLoops(), BlockLoops.Best])
        {
            foreach (double scale in (double[])[4, 1L << 33, 1L << 51, 1L << 52, Math.ScaleB(1, 63)])
            {
                double[] products = [.. weights.Select(weight => weight <= scale ? weight : 0)];
                var integers = new long[weights.Length];
                loops.ToIntegers(integers, [.. products.Select(product => product / scale)], scale);
                Assert.Equal(products.Select(product => (long)Math.Round(product)), integers);
            }
        }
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
        foreach (
            double[] weights in (double[][])
                [
                    [],
                    [0, 0],
                    [1, -1],
                    [double.NaN],
                    [double.PositiveInfinity],
                ]
        )
        {
            Assert.All(Schemes, scheme =>
                Assert.Throws<ArgumentException>("weights", () => scheme(weights, new int[2], new Noise(1)))
            );
        }
    }
}
