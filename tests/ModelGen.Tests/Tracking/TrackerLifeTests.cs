using ModelGen.Tracking;
using static ModelGen.Tests.Swarm;
using static ModelGen.Tracking.ReadingOutcome;

namespace ModelGen.Tests;

public class TrackerLifeTests
{
    // A frame has a reading (x) or is empty (.). The track is then tentative, confirmed, coasting (~) or gone.
    [Theory]
    [InlineData("xxx..x....x", 0, "TTC~~C~~~-T")]
    [InlineData("xx.xxx", 0, "TTTTTC")]
    [InlineData("x..", 0, "TT-")]
    [InlineData("xx.xxx.", 1, "TTTTTC~")]
    [InlineData("x...", 1, "TTT-")]
    public void A_track_is_confirmed_coasts_and_ends(string frames, int tentativeMisses, string expected)
    {
        var tracker = new Swarm.Tracker(new Swarm(), new() { MaxMisses = 2, MaxTentativeMisses = tentativeMisses });
        string actual = "";
        foreach (char frame in frames)
        {
            int before = tracker.Tracks.Length;
            tracker.Predict(1);
            Assert.Equal(before - tracker.Tracks.Length, tracker.Ended.Length);
            tracker.UpdateCamera(frame == 'x' ? [new(1, 2)] : [], blur: 1);
            actual += tracker.Tracks.IsEmpty ? '-' : "TC~"[(int)tracker.Tracks[0].Status];
        }

        Assert.Equal(expected, actual);
    }

    [Fact]
    public void NaN_readings_and_a_full_tracker_are_reported_and_harm_no_track()
    {
        var tracker = new Swarm.Tracker(new Swarm(), new() { Capacity = 2 });
        var undisturbed = new Swarm.Tracker(new Swarm(), new() { Capacity = 2 });
        foreach (ReadingOutcome outcome in new[] { Started, Paired })
        {
            Spot[] spots = [new(double.NaN, 0), new(0, 0), new(50, 0), new(99, 0)];
            Assert.Equal([Missing, outcome, outcome, NoRoom], Outcomes(tracker.UpdateCamera(spots, blur: 1)));
            undisturbed.UpdateCamera(spots.AsSpan(1, 2), blur: 1);
            Assert.Equal(Saved(undisturbed), Saved(tracker));
        }
    }

    [Fact]
    public void A_failing_track_ends_with_its_reason_and_harms_no_other()
    {
        var tracker = new Brittle.Tracker(new Brittle());
        ReadOnlySpan<ReadingResult> results = tracker.UpdatePlace([-5, 50, 150, 250]);
        Assert.Equal([Failed, Started, Started, Started], Outcomes(results));
        Assert.Contains("'Start'", results[0].Failure);

        tracker.Predict();
        Assert.Equal(1, Assert.Single(tracker.Ended.ToArray()).Track.Id);
        Assert.Contains("'Stay'", tracker.Ended[0].Failure);

        Assert.Equal(3, tracker.UpdateRoot([251])[0].TrackId);
        Assert.Equal(2, Assert.Single(tracker.Ended.ToArray()).Track.Id);
        Assert.Contains("'Root'", tracker.Ended[0].Failure);

        // A prior variance of 2 and a reading's of 1 give a gain of 2/3.
        Assert.Equal(3, Assert.Single(tracker.Tracks.ToArray()).Id);
        Near(250 + 2.0 / 3, tracker.Mean(0), 1e-6);
    }

    [Fact]
    public void A_call_that_throws_changes_nothing()
    {
        Swarm.Tracker tracker = Run(NewTracker(), 0, 10);
        byte[] before = Saved(tracker);
        Spot[] good = Scene(10);
        Spot[] bad = [new(0, 0), new(0, double.PositiveInfinity)];
        var throwing = new PairCost<State, Spot>((state, _) => state.X > 100 ? throw new TimeoutException() : 0);

        Assert.Contains(
            "weak[1].Y",
            Assert.Throws<ArgumentException>(() => tracker.UpdateCamera(good, 1, bad)).Message
        );
        Assert.Throws<ArgumentException>(() => tracker.UpdateCamera(good, blur: double.NaN));
        Assert.Throws<ArgumentException>(() => tracker.Predict(double.NaN));
        Assert.Throws<TimeoutException>(() => tracker.UpdateCamera(good, 1, cost: throwing));
        Assert.Throws<InvalidDataException>(() => tracker.Load(new MemoryStream(before[..^8])));
        Assert.Throws<InvalidDataException>(() => tracker.Load(new MemoryStream(Saved(new Swarm.Tracker(new())))));
        Assert.Throws<ArgumentOutOfRangeException>(() => tracker.Mean(tracker.Tracks.Length));
        Assert.Equal(before, Saved(tracker));
        Assert.Equal(Saved(Run(NewTracker(), 0, 20)), Saved(Run(tracker, 10, 20)));
    }

    [Fact]
    public void Bad_options_are_rejected()
    {
        TrackerOptions[] bad =
        [
            new() { Capacity = 0 },
            new() { Capacity = int.MaxValue },
            new() { ConfirmAfter = 0 },
            new() { MaxMisses = -1 },
            new() { MaxTentativeMisses = -1 },
        ];
        Assert.All(bad, each => Assert.Throws<ArgumentOutOfRangeException>(() => new Swarm.Tracker(new(), each)));
        Assert.Throws<ArgumentOutOfRangeException>(() => new PairCost<int, int>((_, _) => 0, double.NaN));
    }

    [Fact]
    public void A_loaded_or_reset_tracker_continues_bit_for_bit()
    {
        Swarm.Tracker first = Run(NewTracker(), 0, 20);
        Swarm.Tracker second = Run(NewTracker(), 100, 107);
        second.Load(new MemoryStream(Saved(first)));
        Assert.Equal(first.Tracks, second.Tracks);
        Assert.Equal(Saved(Run(first, 20, 40)), Saved(Run(second, 20, 40)));

        second.Reset();
        Assert.Equal(Saved(first), Saved(Run(second, 0, 40)));
    }

    [Fact]
    public void A_frame_allocates_nothing()
    {
        Swarm.Tracker tracker = NewTracker();
        Spot[][] scenes = [.. Seeds(22, Scene)];
        var cost = new PairCost<State, Spot>((state, spot) => Math.Abs(state.X - spot.X));
        double[] ranges = [20, double.NaN, 100];
        int frame = 0;
        AllocatesNothing(() =>
        {
            Spot[] spots = scenes[frame];
            tracker.Predict(1);
            tracker.UpdateCamera(spots.AsSpan(5), 0.5, spots.AsSpan(0, 5), frame % 2 == 0 ? null : cost);
            tracker.UpdateRange(ranges);
            tracker.StdDev(tracker.IndexOf(tracker.Tracks[0].Id));
            frame++;
        });
    }

    private static Swarm.Tracker NewTracker() => new(new Swarm(), new() { Capacity = 70, MaxMisses = 1 });

    // Objects that are sometimes missed, among false readings.
    private static Spot[] Scene(int frame)
    {
        var random = new Random(frame);
        Spot Seen(int each) =>
            random.NextDouble() < 0.8
                ? new(5 * each + random.NextDouble(), 0.3 * frame)
                : new(150 * random.NextDouble(), 50 * random.NextDouble());
        return [.. Seeds(30, Seen)];
    }

    private static Swarm.Tracker Run(Swarm.Tracker tracker, int first, int end)
    {
        for (int frame = first; frame < end; frame++)
        {
            tracker.Predict(1);
            tracker.UpdateCamera(Scene(frame), blur: 0.5);
        }

        return tracker;
    }

    private static ReadingOutcome[] Outcomes(ReadOnlySpan<ReadingResult> results) =>
        [.. results.ToArray().Select(result => result.Outcome)];

    private static byte[] Saved(Swarm.Tracker tracker)
    {
        using var stream = new MemoryStream();
        tracker.Save(stream);
        return stream.ToArray();
    }
}
