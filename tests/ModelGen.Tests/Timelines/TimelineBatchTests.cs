using static ModelGen.Tests.StampedRun;

namespace ModelGen.Tests;

/// <summary>A walk whose sensor has only a likelihood, with a table that a batch shares.</summary>
[StateSpaceModel(Filters.Grid)]
public partial class Corridor
{
    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Move(double x, [TimeStep] double dt, Noise n) => n.Normal(x, Math.Sqrt(dt));

    [LogLikelihood]
    public double Hit(double x, ReadOnlySpan<double> walls, int wall, double time) => -Math.Abs(x - walls[wall]) / time;
}

public class TimelineBatchTests
{
    private static readonly Gate Limit = Gate.Nis(9);

    private static readonly Action<Trolley.Timeline>[] Steps =
    [
        timeline => timeline.Predict(1, 0.5),
        timeline => timeline.UpdatePositionBatch(0.5, [0.1, 50, double.NaN], Limit, new UpdateResult[3]),
        timeline => timeline.UpdatePosition(1, 0.3),
        timeline => timeline.UpdatePositionBatch(1, [0.2, 0.4], default, new UpdateResult[5]),
        timeline => timeline.UpdateSpeedBatch(1, [0.2, 0.4], Each(1.0, 2)),
        timeline => timeline.UpdateSpeedBatch(1, [0.2, 0.4], 2),
        timeline => timeline.UpdateSpeedBatch(1.5, [], 2),
        timeline => timeline.Predict(2, -0.5),
    ];

    [Theory]
    [MemberData(nameof(StampedRun.Filters), MemberType = typeof(StampedRun))]
    public void Any_shuffle_with_a_checkpoint_in_it_gives_the_bits_of_the_filters_own_batches(string name)
    {
        Trolley.IFilter expected = Create(name);
        expected.Predict(0.5, 0.5);
        expected.UpdatePositionBatch([0.1, 50, double.NaN], Limit);
        expected.Predict(0.5, 0.5);
        expected.UpdatePosition(0.3);
        expected.UpdatePositionBatch([0.2, 0.4]);
        expected.UpdateSpeedBatch([0.2, 0.4], Each(1.0, 2));
        expected.UpdateSpeedBatch([0.2, 0.4], 2);
        expected.Predict(-0.5, 0.5);
        expected.UpdateSpeedBatch([], 2);
        expected.Predict(-0.5, 0.5);

        for (int seed = 0; seed < 6; seed++)
        {
            Action<Trolley.Timeline>[] order = [.. Steps];
            new Random(seed).Shuffle(order.AsSpan(0, seed == 0 ? 0 : order.Length));
            var saved = new Trolley.Timeline(Create(name), 0, Steps.Length);
            Array.ForEach(order[..4], step => step(saved));

            var loaded = new Trolley.Timeline(Create(name), 0, Steps.Length);
            loaded.Load(new MemoryStream(Bytes(saved.Save)));
            Array.ForEach(order[4..], step => step(loaded));
            AssertSame(expected, loaded.Filter);
        }
    }

    [Fact]
    public void A_late_batch_is_copied_and_gives_the_exact_posterior_of_a_random_walk()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, start: 10, capacity: 4);
        double[] readings = [2, 4, 100];
        var results = new UpdateResult[3];
        timeline.Predict(15);
        Assert.Equal(UpdateStatus.Partial, timeline.UpdateLevelBatch(12, readings, Limit, results).Status);

        // At time 12 the variance is 3, so each innovation's is 4, and two readings leave 3/7.
        Close([1, 4, 2500], results.Select(result => result.Nis));
        Assert.Equal(UpdateStatus.Gated, results[2].Status);
        Close(6 * 3 / 7.0, ekf.Mean);

        // This replays it from a variance of 2.5, which leaves 5/12.
        Array.Clear(readings);
        timeline.UpdateLevel(10, 0);
        Close(6 * 5 / 12.0, ekf.Mean);
        Close(5 / 12.0 + 3, ekf.Covariance(0, 0));
        Close([1, 4, 2500], results.Select(result => result.Nis));
    }

    [Fact]
    public void A_batch_that_is_too_late_or_malformed_changes_nothing()
    {
        var timeline = new Trolley.Timeline(Create("ekf"), 0, 4);
        timeline.Predict(1, 0);
        byte[] before = Bytes(timeline.Save);

        var results = new UpdateResult[3];
        Assert.Equal(UpdateStatus.TooLate, timeline.UpdateSpeedBatch(-1, [1, 2], 1, default, results).Status);
        Assert.Equal([UpdateStatus.TooLate, UpdateStatus.TooLate, default], results.Select(result => result.Status));

        Assert.Throws<ArgumentException>("time", () => timeline.UpdateSpeedBatch(double.NaN, [1], 1));
        Assert.Throws<ArgumentException>("scale", () => timeline.UpdateSpeedBatch(-1, [1, 2], Each(1.0)));
        Assert.Throws<ArgumentException>("results", () =>
            timeline.UpdatePositionBatch(1, [1, 2, 3, 4], Limit, results)
        );
        Assert.Throws<ArgumentException>(() => timeline.UpdateSpeedBatch(-1, [double.PositiveInfinity], 1));
        Assert.Throws<FilterException>(() => timeline.UpdateSpeedBatch(0.5, [1, 2], Each(1.0, 99)));
        Assert.Equal(before, Bytes(timeline.Save));
    }

    [Fact]
    public void A_check_counts_the_readings_of_a_replayed_batch_once()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, 0, 8);
        using ConsistencyCheck<double> check = ekf.StartChecking();
        for (int time = 5; time > 0; time--)
        {
            timeline.UpdateLevelBatch(time, [0.1, 0.2, 0.3], Limit);
        }

        Assert.Equal(15, Assert.Single(check.Reports()).Count);
    }

    [Fact]
    public void A_likelihood_has_a_batch_over_its_numeric_inputs()
    {
        Corridor.GridFilter Grid() => new(new Corridor(), new GridAxis(-8, 8, 33));
        Corridor.GridFilter expected = Grid();
        expected.Predict(1);
        expected.UpdateHitBatch([1, 2, 3], Each(0, 2), 0.5);
        expected.Predict(2);

        var timeline = new Corridor.Timeline(Grid(), 0, 4);
        timeline.Predict(3);
        timeline.UpdateHitBatch(stamp: 1, [1, 2, 3], Each(0, 2), time: 0.5);
        AssertSame(expected, timeline.Filter);
    }

    [Theory]
    [InlineData("ekf")]
    [InlineData("particles")]
    public void A_batch_of_a_size_that_has_been_seen_allocates_nothing(string name)
    {
        var timeline = new Trolley.Timeline(Create(name), 0, 16);
        double[] readings = new double[12];
        double[] scales = [.. Enumerable.Repeat(1.0, 12)];
        var results = new UpdateResult[12];
        int step = 0;
        AllocatesNothing(() =>
        {
            step++;
            timeline.Predict(step, 0);
            PerTrack<double> scale = step < 5 ? new PerTrack<double>(1) : scales;
            timeline.UpdateSpeedBatch(step - 0.5, readings, scale, Limit, results);
            timeline.UpdateSpeedBatch(step - 0.75, readings.AsSpan(0, 2), scales.AsSpan(0, 2));
        });
    }

    [Theory]
    [MemberData(nameof(StampedRun.Filters), MemberType = typeof(StampedRun))]
    public void A_filter_leaves_the_rest_of_longer_results_alone(string name)
    {
        foreach (bool isAudited in new[] { false, true })
        {
            Trolley.IFilter filter = Create(name);
            using IDisposable? audit = isAudited ? filter.StartAuditing() : null;
            UpdateResult spare = filter.ScorePosition(3);
            UpdateResult[] scores = [filter.ScorePosition(0.1), filter.ScorePosition(0.2), spare];
            UpdateResult[] results = [spare, spare, spare];
            filter.UpdatePositionBatch([0.1, 0.2], default, results);
            Close(scores.Select(score => score.LogLikelihood), results.Select(result => result.LogLikelihood));
        }
    }

    private static T[] Each<T>(params T[] values) => values;
}
