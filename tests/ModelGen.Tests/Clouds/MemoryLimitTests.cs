using System.Globalization;
using System.Text.RegularExpressions;

namespace ModelGen.Tests;

public class MemoryLimitTests
{
    [Fact]
    public void A_count_that_cannot_fit_is_refused_at_once_with_its_size()
    {
        var huge = new GridAxis(0, 1, int.MaxValue);
        ParticleOptions longRun = Particles(10_000_000) with { History = 1_000_000 };

        // Each is at least its points' own numbers, at 8 bytes each.
        AssertRefused("Count", 5.0 * int.MaxValue, () => new Turner.ParticleFilter(new(), Particles(int.MaxValue)));
        AssertRefused("Count", 2.0 * int.MaxValue, () =>
            new Cart.RaoBlackwellizedFilter(new(), Particles(int.MaxValue))
        );
        AssertRefused("History", 1e13, () => new Walk.ParticleFilter(new(), longRun));
        AssertRefused("History", 1e3 * int.MaxValue, () =>
            new Walk.ParticleFilter(new(), new() { History = int.MaxValue })
        );
        AssertRefused("count", 20.0 * int.MaxValue, () => new Turner.EkfBank(new(), int.MaxValue));
        AssertRefused("axes", 2 * Math.Pow(int.MaxValue, 2), () => new Cart.GridFilter(new(), huge, huge));
    }

    [Theory]
    [InlineData(20_000, 0, false)]
    [InlineData(20_000, 0, true)]
    [InlineData(2000, 50, true)]
    [InlineData(1, 5000, false)]
    public void The_size_that_is_checked_is_the_size_that_is_taken(int count, int history, bool isGuided)
    {
        ParticleOptions options = Particles(count) with
        {
            History = history,
            Auxiliary = isGuided,
            MoveSteps = isGuided ? 1 : 0,
            MaxThreads = 1,
        };
        long Taken(ParticleOptions chosen)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            _ = new Cart.ParticleFilter(new Cart(), chosen);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // A refusal's size is scaled down to this filter's, and the fixed costs cancel in a difference.
        Taken(options);
        ParticleOptions doubled =
            history > 0 ? options with { History = 2 * history } : options with { Count = 2 * count };
        ParticleOptions refused =
            history > 0 ? options with { History = int.MaxValue } : options with { Count = int.MaxValue };
        double eachTaken = (double)(Taken(doubled) - Taken(options)) / (history > 0 ? history : count);
        double eachChecked = BytesIn(Assert.Throws<ArgumentOutOfRangeException>(() => Taken(refused))) / int.MaxValue;
        Assert.InRange(eachChecked / eachTaken, 0.95, 1.15);
    }

    [Fact]
    public void Threads_beyond_the_cores_cost_nothing()
    {
        var filter = new Walk.ParticleFilter(new Walk(), Particles(50_000) with { MaxThreads = int.MaxValue });
        Near(0, filter.Mean, Sigmas / Math.Sqrt(filter.Count));
    }

    private static void AssertRefused(string argument, double numbers, Func<object> create)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        ArgumentException refusal = Assert.ThrowsAny<ArgumentException>(create);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        Assert.Equal(argument, refusal.ParamName);
        Assert.InRange(BytesIn(refusal), 8 * numbers, 100 * numbers);
    }

    private static double BytesIn(Exception refusal)
    {
        string megabytes = Regex.Match(refusal.Message, "needs ([0-9,]+) MB").Groups[1].Value;
        return double.Parse(megabytes, CultureInfo.InvariantCulture) * (1 << 20);
    }
}
