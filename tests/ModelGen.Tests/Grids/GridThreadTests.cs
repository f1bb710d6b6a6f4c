namespace ModelGen.Tests;

[StateSpaceModel(Filters.Grid)]
public partial class Watched
{
    public Func<double, double> Outside { get; set; } = x => x;

    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Move(double x, Noise n) => n.Normal(x, 1);

#pragma warning disable MG0016
    [LogLikelihood]
    public double Opaque(double x) => Outside(x);
#pragma warning restore MG0016
}

public class GridThreadTests
{
    [Fact]
    public void Any_thread_count_gives_the_same_bits()
    {
        var axis = new GridAxis(-12, 12, 250);
        string Run(int threads)
        {
            var filter = new Cart.GridFilter(new Cart(), axis, axis) { MaxThreads = threads };
            filter.UpdatePosition(1, Gate.Probability(0.99));
            filter.UpdatePosition(2);
            return Fingerprint(filter);
        }

        Assert.Single(new[] { 1, 2, int.MaxValue }.Select(Run).Distinct());
        Assert.Throws<ArgumentOutOfRangeException>("MaxThreads", () => Run(0));
    }

    [Fact]
    public void With_one_thread_the_model_runs_only_on_the_callers()
    {
        var threads = new System.Collections.Concurrent.ConcurrentDictionary<int, bool>();
        var model = new Watched { Outside = _ => threads.TryAdd(Environment.CurrentManagedThreadId, true) ? 0 : 0 };
        var filter = new Watched.GridFilter(model, new GridAxis(-5, 5, 200_000)) { MaxThreads = 1 };
        filter.UpdateOpaque();
        Assert.Equal([Environment.CurrentManagedThreadId], threads.Keys);
    }
}
