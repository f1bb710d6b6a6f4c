using System.Numerics;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Distributions;
using ModelGen.CompilerServices;

namespace ModelGen.Tests;

/// <summary>The draws whose lanes take different numbers of steps.</summary>
public class LaneDrawTests
{
    private const int Count = 1 << 16;

    [Theory]
    [Trait("Speed", "Statistical")]
    [InlineData(0.05)]
    [InlineData(0.9)]
    [InlineData(1)]
    [InlineData(4.5)]
    [InlineData(1e6)]
    public void Gamma_draws_fill_each_twentieth_of_their_distribution(double shape)
    {
        double[] draws = Draw(new PortableLoops(), ColumnFunction.GammaDraw, Count, _ => shape).Draws;
        double[] ranks = [.. draws.Select(x => GammaRank(shape, x))];
        foreach (int bin in Enumerable.Range(0, 20))
        {
            HasShare(0.05, ranks.Count(rank => rank >= bin / 20.0 && rank < (bin + 1) / 20.0));
        }
    }

    [Theory]
    [Trait("Speed", "Statistical")]
    [InlineData(0.3)]
    [InlineData(9.99)]
    [InlineData(10)]
    [InlineData(250)]
    public void Poisson_draws_take_each_count_as_often_as_they_should(double mean)
    {
        double[] draws = Draw(new PortableLoops(), ColumnFunction.PoissonDraw, Count, _ => mean).Draws;
        ILookup<double, double> byCount = draws.ToLookup(count => count);
        foreach (int count in Enumerable.Range(0, 400).Where(count => Poisson.PMF(mean, count) * Count > 30))
        {
            HasShare(Poisson.PMF(mean, count), byCount[count].Count());
        }

        MeanIs(mean, draws);
    }

    [Fact]
    public void A_lane_makes_the_draw_of_the_scalar_method_whatever_its_neighbours_do()
    {
        double[] parameters = [0, 1e-3, 0.4, 1, 2.5, 9.99, 10, 37, 1e4, 2e9, -1, double.NaN, double.PositiveInfinity];
        double ParameterOf(int lane) => parameters[lane % parameters.Length];
        foreach (BlockLoops loops in (BlockLoops[])[new PortableLoops(), new WideLoops()])
        {
            (double[] uniforms, double[] gammas) = Draw(loops, ColumnFunction.GammaDraw, 2048, ParameterOf);
            double[] counts = Draw(loops, ColumnFunction.PoissonDraw, 2048, ParameterOf).Draws;
            foreach ((int lane, double uniform) in uniforms.Index())
            {
                var parameter = new Vector<double>(ParameterOf(lane));
                var seed = new Vector<double>(uniform);
                Assert.Equal(LaneMath.GammaDraw(parameter, seed)[0], gammas[lane]);
                Assert.Equal(LaneMath.PoissonDraw(parameter, seed)[0], counts[lane]);

                double gamma = ScalarMath.GammaDraw(ParameterOf(lane), uniform);
                Assert.True(
                    gamma.Equals(gammas[lane]) || Math.Abs(gammas[lane] - gamma) < 1e-11 * gamma + 1e-320,
                    $"{lane}"
                );
                Assert.Equal(ScalarMath.PoissonDraw(ParameterOf(lane), uniform), counts[lane]);
            }
        }
    }

    [Fact]
    public void A_pick_from_a_table_is_that_of_the_scalar_method()
    {
        double[][] tables =
        [
            [1, 0, 2, 5],
            [0, 0, 3],
            [4],
            [],
            [0, 0],
            [1, double.NaN],
            [2, -1, 1],
        ];
        foreach (double[] weights in tables)
        {
            foreach (double uniform in Seeds(64, i => i / 64.0))
            {
                Assert.Equal(Tables.Pick(weights, uniform), LaneMath.Pick(weights, new Vector<double>(uniform))[0]);
                Assert.Equal(Tables.Pick(weights, uniform), LaneMath.Pick(weights, Vector512.Create(uniform))[7]);
            }
        }
    }

    [Fact]
    public void An_inner_loop_counts_its_passes_from_the_same_number_in_a_lane() =>
        Assert.All(Seeds(100, i => i * 37.0), pass =>
            Assert.Equal(ScalarMath.Scramble(pass), LaneMath.Scramble(new Vector<double>(pass))[0])
        );

    // Math.NET takes an argument under 10⁻¹⁵ for 0, where the first term of the series is ample.
    private static double GammaRank(double shape, double x)
    {
        if (x < 1e-12)
        {
            return Math.Pow(x, shape) / MathNet.Numerics.SpecialFunctions.Gamma(shape + 1);
        }

        return shape < 1e3 ? Gamma.CDF(shape, 1, x) : WilsonHilferty(shape, x);
    }

    // The cube root of a gamma variable is normal, to about 1 / shape in probability.
    private static double WilsonHilferty(double shape, double x) =>
        Normal.CDF(1 - 1 / (9 * shape), 1 / Math.Sqrt(9 * shape), Math.Cbrt(x / shape));

    private static void HasShare(double probability, int hits) =>
        Near(Count * probability, hits, Sigmas * Math.Sqrt(Count * probability * (1 - probability)));

    private static (double[] Uniforms, double[] Draws) Draw(
        BlockLoops loops,
        ColumnFunction function,
        int count,
        Func<int, double> parameter
    )
    {
        double[] uniforms = new double[count];
        double[] draws = new double[count];
        loops.FillUniform(uniforms, stream: 42, first: 0);
        loops.Apply(function, draws, [.. Enumerable.Range(0, count).Select(parameter)], uniforms, ahead: default);
        return (uniforms, draws);
    }
}
