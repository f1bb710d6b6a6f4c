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

/// <summary>A transition whose inputs have to be handed to other threads, and which can fail.</summary>
[StateSpaceModel(Filters.Grid)]
public partial class Pushed
{
    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Move(double x, ReadOnlySpan<double> pushes, double scale, Noise n) =>
        n.Normal(0.9 * x + pushes[x < 0 ? 0 : 1], scale);

    [Measurement]
    public double See(double x, Noise n) => n.Normal(x, 1);
}

public class GridThreadTests
{
    [Fact]
    public void A_prediction_is_right_and_has_the_same_bits_at_any_thread_count()
    {
        string Run(int threads)
        {
            var filter = new Pushed.GridFilter(new Pushed(), new GridAxis(-15, 15, 1301)) { MaxThreads = threads };
            filter.Predict([0.5, 0.5], scale: 0.3);
            Close(0.5, filter.Mean);
            Close(Math.Sqrt(0.81 + 0.09), filter.StdDev);

            filter.Predict([0.2, -0.1], scale: 0.3);
            return Fingerprint(filter);
        }

        Assert.Single(new[] { 1, 2, int.MaxValue }.Select(Run).Distinct());
    }

    [Fact]
    public void A_prediction_on_several_threads_allocates_nothing()
    {
        var filter = new Pushed.GridFilter(new Pushed(), new GridAxis(-15, 15, 600));
        AllocatesNothing(() => filter.Predict([0.2, -0.1], scale: 0.3));
    }

    [Fact]
    public void A_prediction_that_fails_on_several_threads_changes_nothing()
    {
        var axis = new GridAxis(-15, 15, 1301);
        var filter = new Pushed.GridFilter(new Pushed(), axis);
        Assert.Throws<FilterException>(() => filter.Predict([0, 0], scale: 1e-4));
        filter.Predict([0.2, -0.1], scale: 0.3);

        var unharmed = new Pushed.GridFilter(new Pushed(), axis);
        unharmed.Predict([0.2, -0.1], scale: 0.3);
        Assert.Equal(Fingerprint(unharmed), Fingerprint(filter));
    }

    [Fact]
    public void Rows_that_threads_have_kept_give_the_same_bits_as_new_ones()
    {
        var axis = new GridAxis(-6, 8, 1100);
        var filter = new Leaky.GridFilter(new Leaky(), axis);
        filter.Predict(0.5);

        var fresh = new Leaky.GridFilter(new Leaky(), axis) { MaxThreads = 1 };
        fresh.CopyFrom(filter);
        fresh.Predict(0.5);
        filter.Predict(0.5);
        Assert.Equal(fresh.Weights, filter.Weights);
    }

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
