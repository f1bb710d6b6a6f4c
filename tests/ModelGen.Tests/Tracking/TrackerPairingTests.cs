using ModelGen.Geometry;
using ModelGen.Tracking;
using static ModelGen.Tests.Beacons;
using static ModelGen.Tests.Swarm;

namespace ModelGen.Tests;

public class TrackerPairingTests
{
    [Fact]
    public void Each_track_equals_an_EKF_that_is_given_its_labelled_readings()
    {
        var model = new Swarm();
        var random = new Random(1);
        var tracker = new Swarm.Tracker(model, new() { MaxMisses = 1, Gate = Gate.Nis(40) });
        Dictionary<int, (long Id, Swarm.Ekf Filter)> known = [];
        for (int frame = 0; frame < 80; frame++)
        {
            // One object appears in each frame, and they leave out of order.
            int[] seen = [.. Enumerable.Range(0, frame + 1).Where(each => frame < each + 10 + each * 7 % 30)];
            random.Shuffle(seen);
            Spot[] spots = [.. seen.Select(each => new Spot(100 * each + 0.5 * frame, random.NextDouble()))];
            tracker.Predict(0.5);
            ReadingResult[] results = tracker.UpdateCamera(spots, blur: 0.4).ToArray();
            foreach ((int at, int each) in seen.Index())
            {
                if (each == frame)
                {
                    known[each] = (frame + 1, new Swarm.Ekf(model, spots[at], blur: 0.4));
                }
                else
                {
                    known[each].Filter.Predict(0.5);
                    known[each].Filter.UpdateCamera(spots[at], blur: 0.4);
                }

                Assert.Equal(known[each].Id, results[at].TrackId);
                AssertEquals(known[each].Filter, tracker, tracker.IndexOf(known[each].Id));
            }
        }

        Assert.Equal(-1, tracker.IndexOf(1));
    }

    [Fact]
    public void The_pairs_are_the_likeliest_by_an_EKFs_own_scores()
    {
        var model = new Swarm();
        var random = new Random(2);
        for (int run = 0; run < 100; run++)
        {
            Spot Anywhere(int _) => new(4 * random.NextDouble(), 4 * random.NextDouble());
            var tracker = new Swarm.Tracker(model, new() { Capacity = 2, Gate = default });
            Spot[] starts = [.. Seeds(2, Anywhere)];
            tracker.UpdateCamera([starts[0]], blur: 0.2);
            tracker.UpdateCamera([starts[1]], blur: 2, cost: new((_, _) => double.NaN));
            Swarm.Ekf[] filters = [new(model, starts[0], blur: 0.2), new(model, starts[1], blur: 2)];

            Spot[] spots = [.. Seeds(1 + run % 2, Anywhere)];
            double Total(int first) =>
                spots.Select((spot, i) => filters[(first + i) % 2].ScoreCamera(spot, 1).LogLikelihood).Sum();
            Assert.Equal(Total(0) > Total(1) ? 1 : 2, tracker.UpdateCamera(spots, blur: 1)[0].TrackId);
        }
    }

    [Fact]
    public void One_miss_and_one_stray_reading_do_not_shift_a_row_of_tracks()
    {
        var tracker = new Swarm.Tracker(new Swarm());
        Spot[] spots = [.. Enumerable.Range(0, 21).Select(i => new Spot(3 * i, 0))];
        tracker.UpdateCamera(spots.AsSpan(..20), blur: 1);
        ReadingResult[] results = tracker.UpdateCamera(spots.AsSpan(1..), blur: 1).ToArray();
        Assert.Equal(Enumerable.Range(2, 20).Select(id => (long)id), results.Select(result => result.TrackId));
    }

    [Fact]
    public void An_input_that_would_fail_every_track_throws_and_ends_none()
    {
        var tracker = new Motes.Tracker(new Motes());
        tracker.UpdateSee([0, 50], blur: 1);
        Assert.Contains("'Move'", Assert.Throws<FilterException>(() => tracker.Predict(-0.001)).Message);
        Assert.Contains("'See'", Assert.Throws<FilterException>(() => tracker.UpdateSee([0], blur: -1)).Message);
        Assert.Equal([1, 2], tracker.Tracks.ToArray().Select(track => track.Id));
    }

    [Fact]
    public void The_index_offers_exactly_the_pairs_that_an_EKFs_gate_passes_even_across_pi()
    {
        var model = new Beacons();
        var random = new Random(3);
        Polar Anywhere(int _) => new(Math.Tau * (3 * random.NextDouble() - 1.5), 1 + 60 * random.NextDouble());
        Polar[] starts = [.. Seeds(400, Anywhere)];
        Polar[] readings = [.. Seeds(900, Anywhere)];
        var tracker = new Beacons.Tracker(model, new() { Capacity = 400, Gate = Gate.Nis(12) });
        tracker.UpdateRadar(starts);

        HashSet<(double, Polar)> offered = [];
        tracker.UpdateRadar(readings, cost: new((state, reading) => offered.Add((state.Range, reading)) ? 0 : 1));
        var expected =
            from start in starts
            let filter = new Beacons.Ekf(model, start)
            from reading in readings
            where filter.ScoreRadar(reading).Nis <= 12
            select (start.Range, reading);
        Assert.True(offered.Count > 1000);
        Assert.True(offered.SetEquals(expected));
    }

    [Fact]
    public void A_sparse_scene_in_very_different_units_offers_each_gate_its_own_reading()
    {
        var frame = new FrameReadings(expected: 1, mostComponents: 3);
        frame.Begin(new("Sensor", new("Flat"), new("X"), new("Y")), strong: 10_000, weak: 0);
        for (int i = 0; i < frame.Count; i++)
        {
            frame.Set(i, [7, i / 100 * 1e6, i % 100 * 1e-6]);
        }

        double[] reach = [1, 1e5, 1e-7];
        var index = new ReadingIndex(frame, expected: 1);
        index.Build(0, frame.Count, [1, 1e-5, 1e7]);
        for (int i = 0; i < frame.Count; i++)
        {
            int place = Assert.Single(index.Near(frame[i], reach).ToArray());
            Assert.Equal(i, index.ReadingAt(place));
        }
    }

    [Fact]
    public void Rotations_pair_across_a_half_turn()
    {
        Rotation[] Turned(double angle) =>
            [.. Seeds(20, i => Rotation.Exp(new Vector3d(Math.Cos(0.15 * i), Math.Sin(0.15 * i), 0) * angle))];
        var tracker = new Tumblers.Tracker(new Tumblers());
        tracker.UpdatePose(Turned(Math.PI - 0.005));
        tracker.Predict();
        ReadingResult[] results = tracker.UpdatePose(Turned(Math.PI + 0.005)).ToArray();
        Assert.Equal(Seeds(20, i => (long)i), results.Select(result => result.TrackId));
    }

    [Fact]
    public void Weak_readings_go_only_to_tracks_left_over_and_start_none()
    {
        var tracker = new Swarm.Tracker(new Swarm());
        tracker.UpdateCamera([new(0, 0), new(50, 0)], blur: 1);
        tracker.Predict(1);
        ReadingResult[] results = tracker.UpdateCamera([new(2, 0)], 1, [new(0, 0), new(50, 0), new(99, 0)]).ToArray();
        Assert.Equal([1, 0, 2, 0], results.Select(result => result.TrackId));
        Assert.Equal(2, tracker.Tracks.Length);
    }

    [Fact]
    public void A_pair_that_costs_more_than_none_is_not_made()
    {
        var tracker = new Swarm.Tracker(new Swarm());
        var cost = new PairCost<State, Spot>((state, spot) => Math.Abs(state.X - spot.X), unpaired: 1);
        tracker.UpdateCamera([new(0, 0), new(50, 0)], blur: 1);
        ReadingResult[] results = tracker.UpdateCamera([new(1.1, 0), new(50.9, 0)], blur: 1, cost: cost).ToArray();
        Assert.Equal([3, 2], results.Select(result => result.TrackId));
    }

    [Fact]
    public void A_dropped_pair_still_sways_the_assignment()
    {
        // Track 1 is nearer the first reading. But 3 + 7 is less than 1 + 11, and only then is the 7 dropped.
        var tracker = new Swarm.Tracker(new Swarm(), new() { Gate = default });
        var cost = new PairCost<State, Spot>((state, spot) => Math.Abs(state.X - spot.X)) { DropAbove = 5 };
        tracker.UpdateCamera([new(0, 0), new(8, 0)], blur: 1);
        ReadingResult[] results = tracker.UpdateCamera([new(1, 0), new(-3, 0)], blur: 1, cost: cost).ToArray();
        Assert.Equal([3, 1], results.Select(result => result.TrackId));
    }

    [Fact]
    public void A_second_sensor_updates_tracks_and_a_frame_counts_once()
    {
        var model = new Swarm();
        var tracker = new Swarm.Tracker(model);
        var filter = new Swarm.Ekf(model, new(30, 40), blur: 1);
        tracker.UpdateCamera([new(30, 40)], blur: 1);
        tracker.Predict(1);
        tracker.UpdateCamera([new(31, 40)], blur: 1);
        ReadingResult[] results = tracker.UpdateRange([500, 51]).ToArray();
        filter.Predict(1);
        filter.UpdateCamera(new(31, 40), blur: 1);
        filter.UpdateRange(51);

        Assert.Equal([ReadingOutcome.Unpaired, ReadingOutcome.Paired], results.Select(result => result.Outcome));
        Assert.Equal(2, tracker.Tracks[0].Streak);
        AssertEquals(filter, tracker, 0);
    }

    private static void AssertEquals(Swarm.Ekf expected, Swarm.Tracker tracker, int index)
    {
        static double[] Numbers(State s) => [s.X, s.Y, s.Vx, s.Vy];
        var covariance = new double[16];
        tracker.CopyCovarianceTo(index, covariance);
        Close(Numbers(expected.Mean), Numbers(tracker.Mean(index)));
        Close(Numbers(expected.StdDev), Numbers(tracker.StdDev(index)));
        Close(CovarianceOf(expected), covariance);
    }
}
