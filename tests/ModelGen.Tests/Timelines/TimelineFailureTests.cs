using ModelGen.Geometry;
using static ModelGen.Tests.StampedRun;

namespace ModelGen.Tests;

/// <summary>A body whose transition takes rotations in several forms, and the scale of its noise.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Lathe
{
    public record struct Mount(double Scale, Rotation Q);

    [Initial]
    public Rotation Start(Noise n) => n.Normal(Rotation.Identity, 0.1);

    [Transition]
    public Rotation Turn(
        Rotation q,
        Rotation rate,
        Mount mount,
        [TimeStep] double dt,
        Noise n,
        Rotation[]? spares = null,
        Rotation? maybe = null,
        Rotation unused = default
    ) => n.Normal(q * Rotation.Exp(mount.Q * rate.Log() * dt), mount.Scale * Math.Sqrt(dt));

    [Measurement]
    public Rotation See(Rotation q, Noise n) => n.Normal(q, 0.1);
}

public class TimelineFailureTests
{
    private static readonly Rotation Still = Rotation.Identity;
    private static readonly Lathe.Mount Level = new(0.1, Still);

    [Fact]
    public void A_call_beyond_the_most_lead_is_refused_and_changes_nothing()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, start: 10, capacity: 4);
        Assert.Equal(double.PositiveInfinity, timeline.MostLead);
        timeline.MostLead = 2;
        byte[] before = Bytes(timeline.Save);

        Assert.Throws<ArgumentOutOfRangeException>("time", () => timeline.Predict(12.001));
        Assert.Throws<ArgumentOutOfRangeException>("time", () => timeline.UpdateLevel(1e9, 1, Gate.Nis(1)));
        Assert.Throws<ArgumentOutOfRangeException>("time", () => timeline.UpdateLevelBatch(13, [1]));
        Assert.Throws<ArgumentOutOfRangeException>(() => timeline.MostLead = -1);
        Assert.Throws<ArgumentOutOfRangeException>(() => timeline.MostLead = double.NaN);
        Assert.Equal(before, Bytes(timeline.Save));

        // The limit itself is allowed, and moves on with Time.
        timeline.UpdateLevel(12, 2);
        timeline.Predict(14);
        Close(1.5, ekf.Mean);
        Close(0.75 + 2, ekf.Covariance(0, 0));
    }

    [Fact]
    public void A_replay_that_fails_names_the_earlier_call()
    {
        var model = new Trolley();
        var timeline = new Trolley.Timeline(Create("ekf", model), 0, 8);
        timeline.Predict(1, 0);
        timeline.UpdateSpeed(1000.5, 0, 5);
        timeline.UpdateSpeedBatch(7, [0], 3);

        model.LargestScale = 4;
        FilterException failure = Assert.Throws<FilterException>(() => timeline.Predict(2, 0));
        Assert.StartsWith("The replay of an earlier call, UpdateSpeed at time 1000.5, failed.", failure.Message);
        Assert.EndsWith(failure.InnerException!.Message, failure.Message);

        model.LargestScale = 2;
        failure = Assert.Throws<FilterException>(() => timeline.Predict(2, 0));
        Assert.Contains("UpdateSpeedBatch at time 7,", failure.Message);

        failure = Assert.Throws<FilterException>(() => timeline.UpdateSpeed(0.5, 0, 5));
        Assert.DoesNotContain("earlier", failure.Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_prediction_that_covers_no_time_is_refused_a_zero_rotation(double time)
    {
        var timeline = new Lathe.Timeline(new Lathe.Ekf(new Lathe()), 0, 8);
        timeline.Predict(1, Rotation.Exp(new Vector3d(0, 0, 4)), Level);
        byte[] before = Bytes(timeline.Save);

        Assert.Throws<ArgumentException>("rate", () => timeline.Predict(time, default, Level));
        Assert.Throws<ArgumentException>("spares", () => timeline.Predict(time, Still, Level, [Still, default]));
        Assert.Throws<ArgumentException>("maybe", () => timeline.Predict(time, Still, Level, maybe: new Rotation()));
        Exception failure = Assert.Throws<ArgumentException>("mount", () => timeline.Predict(time, Still, default));
        Assert.StartsWith("'mount.Q' is the zero quaternion", failure.Message);
        Assert.Equal(before, Bytes(timeline.Save));

        // Optional inputs may be left out, and a step that is run judges only the rotations that it uses.
        timeline.Predict(time, Still, Level);
        timeline.Predict(2, Still, Level, [default]);
        Assert.Equal(2, timeline.Time);
    }

    [Fact]
    public void A_move_that_fails_names_the_prediction_whose_inputs_it_had()
    {
        var ekf = new Lathe.Ekf(new Lathe());
        var timeline = new Lathe.Timeline(ekf, start: 3, capacity: 8);
        timeline.Predict(3, Still, Level with { Scale = -1 });
        FilterException failure = Assert.Throws<FilterException>(() => timeline.UpdateSee(3.5, Still));
        Assert.StartsWith("A move with the inputs of an earlier call, Predict at time 3, failed.", failure.Message);

        failure = Assert.Throws<FilterException>(() => timeline.Predict(4, Still, Level with { Scale = -1 }));
        Assert.DoesNotContain("earlier", failure.Message);

        // A variance of 0.01 grows to 0.02, and meets a reading's of 0.01.
        timeline.Predict(4, Still, Level);
        timeline.UpdateSee(4, Still);
        Close(0.02 / 3, ekf.Covariance(0, 0));
    }

    [Fact]
    public void A_smoother_needs_the_readings_of_one_stamp_in_order_or_in_a_batch()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, 0, 4);
        using Smoother<double> smoother = ekf.StartSmoothing();
        timeline.UpdateLevel(0, 5);
        Assert.Throws<InvalidOperationException>(() => timeline.UpdateLevel(0, 1));
        timeline.UpdateLevelBatch(0, [2, 1]);
        Close(2, smoother.Mean(0));
    }

    [Fact]
    public void A_reading_that_is_sent_twice_counts_twice()
    {
        var ekf = new Drifting.Ekf(new Drifting());
        var timeline = new Drifting.Timeline(ekf, 0, 4);
        timeline.UpdateLevel(0, 3);
        timeline.UpdateLevel(0, 3);
        Close(2, ekf.Mean);
    }
}
