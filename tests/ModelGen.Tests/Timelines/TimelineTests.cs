using static ModelGen.Tests.StampedRun;

namespace ModelGen.Tests;

public class TimelineTests
{
    [Theory]
    [MemberData(nameof(StampedRun.Filters), MemberType = typeof(StampedRun))]
    public void Any_shuffle_gives_the_bits_of_the_ordered_run(string name)
    {
        for (int seed = 1; seed <= 4; seed++)
        {
            Stamped[] calls = Calls(8, seed);
            Trolley.IFilter expected = Create(name).RunPlainly(calls);
            foreach (Stamped[] order in new[] { calls, calls.Delayed(1000, seed), [.. calls.Reverse()] })
            {
                Trolley.Timeline timeline = new Trolley.Timeline(Create(name), 0, calls.Length).Run(order);
                AssertSame(expected, timeline.Filter);
                Assert.Equal(calls[^1].Time, timeline.Time);
            }
        }
    }

    [Theory]
    [InlineData("ekf")]
    [InlineData("particles")]
    public void A_short_history_serves_a_long_run(string name)
    {
        Stamped[] calls = Calls(100);
        Trolley.Timeline timeline = new Trolley.Timeline(Create(name), 0, capacity: 16).Run(calls.Delayed(6, seed: 2));
        AssertSame(Create(name).RunPlainly(calls), timeline.Filter);
        Assert.Equal(calls[^17].Time, timeline.EarliestTime);
    }

    [Fact]
    public void A_late_reading_gives_the_exact_posterior_of_a_random_walk()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, start: 10, capacity: 4);
        timeline.Predict(time: 15);
        UpdateResult result = timeline.UpdateLevel(time: 12, reading: 2);

        // At time 12 the variance is 3, so the gain is 3/4.
        Close(1.5, ekf.Mean);
        Close(0.75 + 3, ekf.Covariance(0, 0));
        Close(1, result.Nis);
        Assert.Equal(UpdateStatus.Applied, result.Status);
    }

    [Fact]
    public void A_transition_with_no_inputs_needs_no_prediction()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        new Drifting.Timeline(ekf, start: 10, capacity: 1).UpdateLevel(time: 12, reading: 2);
        Close(1.5, ekf.Mean);
    }

    [Fact]
    public void A_reading_before_any_inputs_is_applied_in_place_and_must_be_kept_until_they_come()
    {
        Trolley.IFilter expected = Create("ekf");
        expected.UpdatePosition(1);
        var timeline = new Trolley.Timeline(Create("ekf"), 0, capacity: 1);
        timeline.UpdatePosition(1, 1);
        AssertSame(expected, timeline.Filter);

        Assert.Contains(
            "Call Predict",
            Assert.Throws<InvalidOperationException>(() => timeline.UpdatePosition(2, 0)).Message
        );
        timeline.Predict(3, 0.5);
        AssertSame(Create("ekf").RunPlainly([new(1, 1, 1), new(3, 0, 0.5)]), timeline.Filter);
    }

    [Fact]
    public void The_latest_inputs_outlast_the_history()
    {
        Stamped[] calls = [new(0, 0, 0.7), .. Enumerable.Range(1, 9).Select(time => new Stamped(time, 1, time))];
        Trolley.Timeline timeline = new Trolley.Timeline(Create("ekf"), 0, capacity: 2).Run(calls);
        AssertSame(Create("ekf").RunPlainly(calls), timeline.Filter);
    }

    [Fact]
    public void A_gate_is_judged_again_in_a_replay()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, 0, 8);
        Assert.Equal(UpdateStatus.Gated, timeline.UpdateLevel(1, 6, Gate.Nis(9)).Status);
        Close(0, ekf.Mean);

        // The mean is then 3 with variance 1.5 at time 1, which lets the first reading in.
        timeline.UpdateLevel(0, 6);
        Close(3 + 3 * 1.5 / 2.5, ekf.Mean);
    }

    [Fact]
    public void Calls_that_are_too_late_or_not_finite_change_nothing()
    {
        Trolley.Timeline timeline = new Trolley.Timeline(Create("ekf"), 0, capacity: 8).Run(Calls(10));
        byte[] before = Bytes(timeline.Save);
        double tooLate = Math.BitDecrement(timeline.EarliestTime);

        UpdateResult result = timeline.UpdatePosition(tooLate, 1);
        Assert.Equal((UpdateStatus.TooLate, false), (result.Status, result.IsAccepted));
        Assert.Throws<ArgumentOutOfRangeException>("time", () => timeline.Predict(tooLate, 1));
        foreach (double bad in new[] { double.NaN, double.PositiveInfinity, double.NegativeInfinity })
        {
            Assert.Throws<ArgumentException>("time", () => timeline.Predict(bad, 1));
            Assert.Throws<ArgumentException>("time", () => timeline.UpdatePosition(bad, 1));
            Assert.Throws<ArgumentException>("push", () => timeline.Predict(timeline.Time, bad));
            Assert.Throws<ArgumentException>("start", () => timeline.Restart(bad));
            Assert.Throws<ArgumentException>("start", () => new Trolley.Timeline(Create("ekf"), bad, 1));
        }

        Assert.Equal(before, Bytes(timeline.Save));
        Assert.True(timeline.UpdatePosition(timeline.EarliestTime, 1).IsAccepted);
    }

    [Fact]
    public void A_capacity_that_cannot_be_had_is_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>("capacity", () => new Trolley.Timeline(Create("ekf"), 0, 0));
        Assert.Throws<ArgumentOutOfRangeException>("capacity", () =>
            new Trolley.Timeline(Create("particles"), 0, 1 << 28)
        );
        Assert.Throws<ArgumentNullException>("filter", () => new Trolley.Timeline(null!, 0, 1));
    }

    [Theory]
    [MemberData(nameof(StampedRun.Filters), MemberType = typeof(StampedRun))]
    public void A_call_that_throws_leaves_the_filter_and_the_history_as_they_were(string name)
    {
        var model = new Trolley();
        Stamped[] calls = Calls(6);
        Trolley.Timeline timeline = new Trolley.Timeline(Create(name, model), 0, calls.Length).Run(calls[2..]);
        byte[] before = Bytes(timeline.Save);

        // The first three fail at an old reading, and the last after its own prediction.
        model.LargestScale = 1;
        Assert.Throws<FilterException>(() => timeline.UpdatePosition(0.1, 1));
        Assert.Throws<FilterException>(() => timeline.Predict(0.1, 1));
        Assert.Throws<FilterException>(() => timeline.UpdatePosition(1, 1));
        Assert.Throws<FilterException>(() => timeline.UpdateSpeed(100, 1, 2));
        Assert.Equal(before, Bytes(timeline.Save));

        model.LargestScale = 10;
        AssertSame(Create(name).RunPlainly(calls), timeline.Run(calls[..2]).Filter);
    }

    [Theory]
    [MemberData(nameof(StampedRun.Filters), MemberType = typeof(StampedRun))]
    public void No_call_allocates(string name)
    {
        var timeline = new Trolley.Timeline(Create(name), 0, capacity: 30);
        double time = 0;
        AllocatesNothing(() =>
        {
            time++;
            timeline.Predict(time, 0);
            timeline.UpdatePosition(time + 0.3, 0.3);
            timeline.UpdateSpeed(time - 0.4, 0.1, 2, Gate.Probability(0.99));
            timeline.UpdatePosition(-1, 0);
        });
    }

    [Theory]
    [MemberData(nameof(StampedRun.Filters), MemberType = typeof(StampedRun))]
    public void A_filter_that_is_changed_directly_is_refused_until_the_timeline_restarts(string name)
    {
        Action<Trolley.IFilter>[] changes =
        [
            each => each.Predict(0, 1),
            each => each.UpdatePosition(1),
            each => each.Reset(),
        ];
        foreach (Action<Trolley.IFilter> change in changes)
        {
            Trolley.IFilter filter = Create(name);
            Trolley.Timeline timeline = new Trolley.Timeline(filter, 0, 8).Run([new(1, 0, 1), new(1, 1, 1)]);
            filter.ScorePosition(3);
            timeline.UpdatePosition(1, 2);

            change(filter);
            Trolley.IFilter expected = Create(name);
            expected.CopyFrom(filter);
            Assert.Contains("Restart", Assert.Throws<InvalidOperationException>(() => timeline.Predict(2, 1)).Message);

            timeline.Restart(0);
            Stamped[] calls = Calls(3);
            AssertSame(expected.RunPlainly(calls), timeline.Run(calls.Reverse()).Filter);
        }
    }

    [Fact]
    public void A_smoother_follows_calls_in_order_and_forbids_a_rewind()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, 0, 8);
        Smoother<double> smoother = ekf.StartSmoothing();
        timeline.UpdateLevel(1, 3);
        timeline.Predict(2);

        Assert.Contains(
            "smoother",
            Assert.Throws<InvalidOperationException>(() => timeline.UpdateLevel(0.5, 1)).Message
        );
        Assert.Equal(2, smoother.LastStep);
        Close(1, smoother.Mean(0));

        smoother.Dispose();
        Assert.True(timeline.UpdateLevel(0.5, 1).IsAccepted);
    }

    [Fact]
    public void A_check_counts_each_reading_once_and_shows_the_one_that_has_just_come()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, 0, 32);
        using ConsistencyCheck<double> check = ekf.StartChecking();
        for (int time = 20; time > 0; time--)
        {
            timeline.UpdateLevel(time, 0.1 * time);
            Close(0.1 * time, check.Innovation[0]);
        }

        Assert.Equal(20, Assert.Single(check.Reports()).Count);
    }

    [Theory]
    [InlineData("ekf")]
    [InlineData("particles")]
    public void An_audit_changes_no_result(string name)
    {
        Stamped[] calls = Calls(3);
        Trolley.IFilter filter = Create(name);
        using Auditing.FilterAudit audit = filter.StartAuditing();
        new Trolley.Timeline(filter, 0, 16).Run(calls.Reverse());
        AssertSame(Create(name).RunPlainly(calls), filter);
        Assert.DoesNotContain(audit.Findings, finding => finding.Kind == Auditing.AuditFindingKind.Disagreement);
    }

    [Fact]
    public void A_filter_of_the_users_own_is_rewound_through_its_checkpoints()
    {
        Stamped[] calls = Calls(5);
        Trolley.Timeline first = new Trolley.Timeline(Forwarder.To(Create("ekf")), 0, 16).Run(calls[5..].Reverse());
        Trolley.IFilter inner = Create("ekf");
        var second = new Trolley.Timeline(Forwarder.To(inner), 0, 16);
        second.Load(new MemoryStream(Bytes(first.Save)));
        second.Run(calls[..5]);
        AssertSame(Create("ekf").RunPlainly(calls), inner);
    }

    [Fact]
    public void Calls_in_order_make_each_step_once()
    {
        Trolley.IFilter filter = Forwarder.To(Create("ekf"));
        var timeline = new Trolley.Timeline(filter, 0, 8);
        timeline.Predict(0, push: 1);
        for (int time = 1; time <= 20; time++)
        {
            timeline.UpdatePosition(time - 0.5, 0);
            timeline.Predict(time, push: 1);
            timeline.UpdatePosition(time, 0);
        }

        List<string> made = ((Forwarder)filter).Calls;
        Assert.Equal((40, 40), (made.Count(call => call == "Predict"), made.Count(call => call == "UpdatePosition")));
        Assert.DoesNotContain("Load", made);
    }
}
