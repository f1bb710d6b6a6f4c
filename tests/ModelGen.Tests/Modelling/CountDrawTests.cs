using System.Numerics;
using MathNet.Numerics.Distributions;
using ModelGen.CompilerServices;

namespace ModelGen.Tests;

/// <summary>The fit of binomial, negative binomial and beta draws: in plain C#, on columns and in loops.</summary>
public class CountDrawTests
{
    private const int Count = 1 << 15;

    [Theory]
    [Trait("Speed", "Statistical")]
    [InlineData(0, 0.3)]
    [InlineData(1, 0.5)]
    [InlineData(7, 0)]
    [InlineData(7, 1)]
    [InlineData(20, 0.85)]
    [InlineData(47, 0.5)]
    [InlineData(48, 0.5)]
    [InlineData(22_000, 0.0011)]
    [InlineData(600, 0.75)]
    [InlineData(1_000_000_000, 3e-9)]
    [InlineData(1_000_000_000, 0.3)]
    [InlineData(int.MaxValue, 0.5)]
    [InlineData(int.MaxValue, 1)]
    [InlineData(int.MaxValue, 1e-12)]
    [InlineData(int.MaxValue, 1 - 1e-12)]
    [InlineData(int.MaxValue, 1 - 2e-8)]
    public void Binomial_draws_fit(int trials, double probability)
    {
        double odds = probability / (1 - probability);
        double mode = Math.Min(trials, Math.Floor((trials + 1.0) * probability));
        Func<double, double> below = SumOfMasses(mode, trials, k => (trials - k) / (k + 1) * odds);
        Fit(new CountDraws { Binomial = (trials, probability) }, state => state.Successes, below);
    }

    [Theory]
    [Trait("Speed", "Statistical")]
    [InlineData(0, 10)]
    [InlineData(0.2, 1)]
    [InlineData(35, 10)]
    [InlineData(5, 1e-3)]
    [InlineData(12, 1e12)]
    [InlineData(1e9, 1e12)]
    [InlineData(1e7, 1e5)]
    public void Negative_binomial_draws_fit(double mean, double size)
    {
        double mode = Math.Floor(Math.Max(0, mean - mean / size));
        Func<double, double> below = SumOfMasses(mode, int.MaxValue, k => (k + size) / (k + 1) * mean / (mean + size));
        Fit(new CountDraws { NegativeBinomial = (mean, size) }, state => state.Failures, below);
    }

    [Theory]
    [Trait("Speed", "Statistical")]
    [InlineData(1, 1)]
    [InlineData(0.4, 0.7)]
    [InlineData(2, 30)]
    [InlineData(1e-3, 1e-3)]
    [InlineData(1e-3, 1e9)]
    [InlineData(3, 1e9)]
    [InlineData(1e9, 3)]
    [InlineData(1e9, 1e9)]
    public void Beta_draws_fit(double a, double b) =>
        Fit(new CountDraws { Beta = (a, b) }, state => state.Share, x => BetaBelow(a, b, x));

    [Fact]
    public void A_binomial_lane_makes_one_draw_whatever_its_neighbours_and_its_width()
    {
        double[] someTrials = [0, 1, 47, 48, 300, 22_000, int.MaxValue, -1, double.NaN, double.PositiveInfinity, 90];
        double[] chances = [0, 1e-12, 0.001, 0.3, 0.5, 0.75, 1 - 1e-12, 1, -0.1, 1.1, double.NaN, 0.4, 0.6];
        double[] trials = [.. Enumerable.Range(0, 2048).Select(lane => someTrials[lane % someTrials.Length])];
        double[] probabilities = [.. trials.Select((_, lane) => chances[lane % chances.Length])];
        foreach (BlockLoops loops in (BlockLoops[])[new PortableLoops(), new WideLoops()])
        {
            var uniforms = new double[trials.Length];
            var draws = new double[trials.Length];
            loops.FillUniform(uniforms, stream: 42, first: 0);
            loops.Apply(ColumnFunction.BinomialDraw, draws, trials, probabilities, uniforms, ahead: default);
            foreach ((int lane, double draw) in draws.Index())
            {
                int first = lane & -Vector<double>.Count;
                Vector<double> mixed = LaneMath.BinomialDraw(
                    new Vector<double>(trials, first),
                    new Vector<double>(probabilities, first),
                    new Vector<double>(uniforms, first)
                );
                bool isSound = trials[lane] is >= 0 and <= int.MaxValue && probabilities[lane] is >= 0 and <= 1;
                Assert.Equal(isSound, draw >= 0 && draw <= trials[lane]);
                Assert.Equal(mixed[lane - first], draw);
                Assert.Equal(ScalarMath.BinomialDraw(trials[lane], probabilities[lane], uniforms[lane]), draw);
            }
        }
    }

    [Fact]
    public void Without_noise_a_count_is_its_likeliest_and_a_share_its_mean()
    {
        Assert.Equal(3, Noise.None.Binomial(10, 0.29));
        Assert.Equal(int.MaxValue, Noise.None.Binomial(int.MaxValue, 1));
        Assert.Equal(4, Noise.None.NegativeBinomial(9.5, 2));
        Assert.Equal(0, Noise.None.NegativeBinomial(9.5, 0.5));
        Assert.Equal(0.25, Noise.None.Beta(1, 3));
    }

    [Fact]
    public void Bad_parameters_and_a_count_beyond_an_int_throw()
    {
        var noise = new Noise(seed: 1);
        Assert.Throws<ArgumentOutOfRangeException>("trials", () => noise.Binomial(-1, 0.5));
        Assert.Throws<ArgumentOutOfRangeException>("probability", () => noise.Binomial(1, double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>("mean", () => noise.NegativeBinomial(double.NaN, 1));
        Assert.Throws<ArgumentOutOfRangeException>("size", () => noise.NegativeBinomial(1, 0));
        Assert.Throws<ArgumentOutOfRangeException>("b", () => noise.Beta(1, 0));
        Assert.Throws<OverflowException>(() => Seeds(100, _ => noise.NegativeBinomial(2e9, 1)));
    }

    private static void Fit(CountDraws model, Func<CountDraws.State, double> field, Func<double, double> below)
    {
        var noise = new Noise(seed: 3);
        var filter = new CountDraws.ParticleFilter(model, Particles(Count));
        IEnumerable<int> all = Enumerable.Range(0, Count);
        Fit("plain", [.. all.Take(Count / 4).Select(_ => field(model.Start(noise)))], below);
        Fit("columns", [.. all.Select(i => field(filter.Particle(i)))], below);

        filter.Predict();
        Fit("loop", [.. all.Select(i => field(filter.Particle(i)))], below);
        Assert.Equal(0, filter.LostParticles);
    }

    // The share of the draws at or below some of their own values, from the tails to the middle.
    private static void Fit(string what, double[] draws, Func<double, double> below)
    {
        Assert.DoesNotContain(double.NaN, draws);
        Array.Sort(draws);
        foreach (double rank in (double[])[0.002, 0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.98, 0.998])
        {
            // A beta draw underflows to 0, and rounds to 1.
            double drawn = draws[(int)(rank * draws.Length)];
            double value = drawn == 0 ? 1e-300 : drawn;
            double expected = below(value);
            double share = (double)draws.Count(draw => draw <= value) / draws.Length;
            double error = Math.Sqrt(Math.Max(0, expected * (1 - expected)) / draws.Length);
            Near(expected, share, Sigmas * error + 1.0 / draws.Length, $"{what}, at or below {value}:");
        }
    }

    // The distribution function of a count, from the ratio of each mass to the one before.
    private static Func<double, double> SumOfMasses(double mode, double most, Func<double, double> ratioAfter)
    {
        List<double> masses = [1];
        for (double k = mode - 1; k >= 0 && masses[^1] > 1e-14; k--)
        {
            masses.Add(masses[^1] / ratioAfter(k));
        }

        double least = mode - masses.Count + 1;
        masses.Reverse();
        for (double k = mode; k < most && masses[^1] > 1e-14; k++)
        {
            masses.Add(masses[^1] * ratioAfter(k));
        }

        double total = masses.Sum();
        return count => masses.Take((int)(Math.Floor(count) - least + 1)).Sum() / total;
    }

    // Math.NET's continued fraction does not reach a billion, where the limits hold to about 10⁻⁹.
    private static double BetaBelow(double a, double b, double x) =>
        (a, b) switch
        {
            _ when x >= 1 => 1,
            (> 1e8, > 1e8) => Normal.CDF(0.5, Math.Sqrt(0.25 / (a + b + 1)), x),
            (> 1e8, _) => 1 - BetaBelow(b, a, 1 - x),
            (_, > 1e8) when x * b < 1e-12 => Math.Pow(x * b, a) / MathNet.Numerics.SpecialFunctions.Gamma(a + 1),
            (_, > 1e8) => Gamma.CDF(a, b, x),
            _ => Beta.CDF(a, b, x),
        };
}
