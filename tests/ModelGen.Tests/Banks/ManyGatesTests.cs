namespace ModelGen.Tests;

public class ManyGatesTests
{
    // Readings this close to the limit, on each side, and some far from it.
    private static readonly double[] Ratios = [0.2, 0.97, 1 - 1e-6, 1 + 1e-6, 1.03, 5];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(64)]
    [InlineData(65)]
    public void A_gate_rejects_just_the_readings_whose_tail_is_too_small(int components)
    {
        Gate.Quantiles quantiles = default;
        var random = new Random(components);
        for (int run = 0; run < 300; run++)
        {
            // Tails from nearly 1 down to 1e-14, and the table's own places.
            double anyTail = 0.999 * Math.Exp(-32 * Math.Pow(random.NextDouble(), 2));
            double probability = 1 - (run < 40 ? Math.ScaleB(1, -1 - run) : anyTail);
            double limit = LimitOf(probability, components);
            foreach (double ratio in Ratios)
            {
                Assert.Equal(
                    ratio > 1,
                    Gate.Probability(probability).Rejects(ratio * limit, components, ref quantiles)
                );
            }
        }

        Assert.False(Gate.Probability(1).Rejects(double.MaxValue, components, ref quantiles));
        Assert.False(Gate.Probability(0.9).Rejects(double.NaN, components, ref quantiles));
        Assert.True(Gate.Probability(Math.BitDecrement(1)).Rejects(double.PositiveInfinity, components, ref quantiles));
        Assert.True(Gate.Probability(1e-300).Rejects(1e3, components, ref quantiles));
    }

    [Fact]
    public void Each_track_may_have_a_gate_of_its_own()
    {
        const int Tracks = 600;
        double[] probabilities = [.. Enumerable.Range(0, Tracks).Select(track => 0.9 + track * 1e-4)];
        Gate[] gates = [.. probabilities.Select(Gate.Probability)];

        // The prior and the sensor each have a variance of 1.
        double[] readings = [.. probabilities.Select((p, track) => Math.Sqrt(2 * RatioOf(track) * LimitOf(p, 1)))];
        var bank = new Walk.EkfBank(new Walk(), Tracks);
        var results = new UpdateResult[Tracks];
        bank.UpdateDirect(readings, gates, results);

        Assert.All(results.Index(), each => Assert.Equal(RatioOf(each.Index) < 1, each.Item.IsAccepted));
        AllocatesNothing(() => bank.UpdateDirect(readings, gates));
    }

    [Fact]
    public void A_shared_gate_is_as_exact()
    {
        double limit = LimitOf(0.99, 1);
        double[] readings = [.. Enumerable.Range(0, 100).Select(track => Math.Sqrt(2 * RatioOf(track / 16) * limit))];
        var bank = new Walk.EkfBank(new Walk(), readings.Length);
        bank.UpdateDirect(readings, Gate.Probability(0.99));
        Close(readings.Select((z, track) => RatioOf(track / 16) < 1 ? z / 2 : 0), bank.Means(0).ToArray());
    }

    private static double RatioOf(int track) => Ratios[track % Ratios.Length];

    // Through the upper tail, which keeps its digits where the probability is near 1.
    private static double LimitOf(double probability, int components)
    {
        double Excess(double nis) =>
            MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(components / 2.0, nis / 2) / (1 - probability) - 1;

        double low = 0;
        double high = 1000;
        for (int halving = 0; halving < 80; halving++)
        {
            double middle = (low + high) / 2;
            (low, high) = Excess(middle) > 0 ? (middle, high) : (low, middle);
        }

        return high;
    }
}
