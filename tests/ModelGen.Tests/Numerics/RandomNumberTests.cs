using System.Numerics;
using MathNet.Numerics.Distributions;
using ModelGen.CompilerServices;

namespace ModelGen.Tests;

public class RandomNumberTests
{
    private const int Count = 1 << 21;

    private static double[][] Draws => field ??= DrawThroughAFilter();

    [Fact]
    public void Normal_draws_have_the_right_moments()
    {
        foreach ((int power, double moment) in ((int, double)[])[(1, 0), (2, 1), (3, 0), (4, 3), (6, 15)])
        {
            MeanIs(moment, Draws[0].Select(x => Math.Pow(x, power)), $"moment {power}");
        }
    }

    [Fact]
    public void Both_tails_are_as_heavy_as_they_should_be()
    {
        foreach (double edge in (double[])[-4.5, -4, -3, -1, 1, 3, 4, 4.5])
        {
            double expected = Draws.Length * Count * Normal.CDF(0, 1, -Math.Abs(edge));
            Near(
                expected,
                Draws.Sum(column => column.Count(x => x * Math.Sign(edge) > Math.Abs(edge))),
                Sigmas * Math.Sqrt(expected),
                $"beyond {edge}"
            );
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 4)]
    [InlineData(0, 8)]
    [InlineData(0, 16)]
    [InlineData(0, 512)]
    [InlineData(1, 0)]
    [InlineData(2, 0)]
    [InlineData(2, 1)]
    public void Draws_are_independent_across_lanes_blocks_fields_and_steps(int column, int lag)
    {
        var pairs = Draws[0].Zip(Draws[column].Skip(lag)).ToArray();
        MeanIs(0, pairs.Select(pair => pair.First * pair.Second));
        MeanIs(0, pairs.Select(pair => (pair.First * pair.First - 1) * (pair.Second * pair.Second - 1)));
    }

    [Fact]
    public void No_draw_repeats()
    {
        double[] all = [.. Draws.SelectMany(column => column)];
        Array.Sort(all);
        Assert.DoesNotContain(Enumerable.Range(1, all.Length - 1), i => all[i] == all[i - 1]);
    }

    [Fact]
    public void The_transform_is_Box_and_Mullers_out_to_its_furthest_tail()
    {
        var random = new Random(1);
        foreach (
            ulong bits in Seeds(20_000, i => (ulong)random.NextInt64() << 1 >> (i % 64)).Concat([0UL, ulong.MaxValue])
        )
        {
            ulong angleBits = (ulong)random.NextInt64() << 3;
            double radius = Math.Sqrt(-2 * Math.Log(((bits >> 12) + 0.5) / (1L << 52))),
                angle = ((angleBits >> 12) / (double)(1L << 52) - 0.5) * Math.PI / 2;
            var (first, second) = LaneMath.ToNormals(
                LaneMath.ToRadius(LaneMath.SplitUniform(new Vector<ulong>(bits))),
                new Vector<ulong>(angleBits)
            );
            Near(radius * Math.Sin(angle), first[0], 2e-15 * radius);
            Near(radius * Math.Cos(angle), second[0], 2e-15 * radius);
        }
    }

    [Fact]
    public void Every_vector_width_makes_the_same_draws()
    {
        double[] Fill(BlockLoops loops)
        {
            var draws = new double[1024];
            loops.FillNormal(draws.AsSpan(0, 512), 42, 512);
            loops.FillUniform(draws.AsSpan(512), 42, 512);
            return draws;
        }

        // The fixed width is the same in every run of this suite, and the portable one is whatever the run has set.
        Assert.Equal(Fill(new WideLoops()), Fill(new PortableLoops()));
    }

    [Fact]
    public void Each_normal_draw_is_the_transform_of_its_own_two_counters_at_any_length()
    {
        const ulong Stream = 42;
        const int First = 1024;
        static Vector<ulong> BitsOf(int particle) =>
            new(RandomBits.Mix(Stream + (ulong)(First + particle) * RandomBits.Increment));

        foreach (BlockLoops loops in (BlockLoops[])[new PortableLoops(), new WideLoops()])
        {
            foreach (int length in (int[])[16, 48, 64, 80, 96, 512])
            {
                var draws = new double[length];
                loops.FillNormal(draws, Stream, First);
                foreach (int i in Enumerable.Range(0, length).Where(i => i % 16 < 8))
                {
                    Vector<double> radius = LaneMath.ToRadius(LaneMath.SplitUniform(BitsOf(i)));
                    (Vector<double> x, Vector<double> y) = LaneMath.ToNormals(radius, BitsOf(i + 8));
                    Assert.Equal((x[0], y[0]), (draws[i], draws[i + 8]));
                }
            }
        }
    }

    // Two fields of one step, and one field of the next.
    private static double[][] DrawThroughAFilter()
    {
        var filter = new Plane.ParticleFilter(new Plane(), Particles(Count));
        double[][] first = [filter.Values(0).ToArray(), filter.Values(1).ToArray()];
        filter.Reset(default, default(Pair));
        filter.Predict();
        return [.. first, filter.Values(1).ToArray()];
    }
}
