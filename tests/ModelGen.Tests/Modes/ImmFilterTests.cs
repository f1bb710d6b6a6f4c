using ModelGen.Geometry;
using ModelGen.Plots;
using static ModelGen.Tests.Check;

namespace ModelGen.Tests;

public class ImmFilterTests
{
    private readonly Sledge model = new();

    [Fact]
    public void A_mode_whose_probability_underflows_comes_back()
    {
        var filter = new Offset.ImmFilter(new Offset());
        void Read(double reading)
        {
            for (int k = 0; k < 20; k++)
            {
                filter.Predict();
                filter.UpdateSee(reading);
            }
        }

        // Each reading is worth 200 in the log odds.
        Read(-10);
        Assert.Equal(0, filter.Probability(1, true));
        Read(10);
        Close(0.5, filter.Probability(1, true));
    }

    [Fact]
    public void Mixing_goes_the_short_way_round_and_keeps_within_bounds()
    {
        var filter = new Vane.ImmFilter(new Vane());
        filter.Predict();
        Rotation start = Rotation.Exp(new Vector3d(0, 0, 3.1));
        Close(3.1, filter.Mean.Heading);
        Close(0, (start.Inverse * filter.Mean.Q).Log().Length);
        Close(0.01 * 0.01 + 0.2 * 0.2, filter.Covariance(0, 0));
        Close(0.01 * 0.01 + 0.2 * 0.2, filter.Covariance(3, 3));
        Close((1 + 0.7) / 2, filter.Mean.Level);

        // The gain about the vertical is 0.0401 / (0.0401 + 0.01).
        filter.UpdateAttitude(Rotation.Exp(new Vector3d(0, 0, 3.3)));
        Close(0.2 * 0.0401 / 0.0501, (start.Inverse * filter.Mean.Q).Log().Z);
        filter.UpdateGauge(50);
        Assert.InRange(filter.Mean.Level, 0, 1);
    }

    [Fact]
    public void A_gate_passes_a_reading_that_any_possible_mode_passes()
    {
        var filter = new Offset.ImmFilter(new Offset());
        Assert.Equal(UpdateStatus.Gated, filter.UpdateSee(0, Gate.Nis(9)).Status);
        Assert.Equal(UpdateStatus.Applied, filter.UpdateSee(12, Gate.Nis(9)).Status);
        Assert.Equal(UpdateStatus.Applied, filter.UpdateSee(-12, Gate.Probability(0.99)).Status);

        filter.Reset(new(0, IsHigh: true), new Offset.State(0, false));
        Assert.Equal(UpdateStatus.Gated, filter.UpdateSee(-12, Gate.Nis(9)).Status);
    }

    [Fact]
    public void A_batch_gates_by_the_prior_and_equals_the_updates_that_pass()
    {
        var batched = new Furnace.ImmFilter(new Furnace());
        var single = new Furnace.ImmFilter(new Furnace());
        batched.Predict(0.1, vent: false);
        single.Predict(0.1, vent: false);
        double[] readings = [2.5, 40, double.NaN, -1.5];
        UpdateResult[] scores = [.. readings.Select(single.ScoreGauge)];
        double added = single.UpdateGauge(2.5).LogLikelihood + single.UpdateGauge(-1.5).LogLikelihood;

        var results = new UpdateResult[4];
        UpdateResult joint = batched.UpdateGaugeBatch(readings, Gate.Probability(0.999), results);
        UpdateStatus[] statuses =
        [
            UpdateStatus.Applied,
            UpdateStatus.Gated,
            UpdateStatus.Missing,
            UpdateStatus.Applied,
        ];
        Assert.Equal(statuses, results.Select(result => result.Status));
        Assert.Equal(UpdateStatus.Partial, joint.Status);
        Close(scores.Select(score => score.LogLikelihood), results.Select(result => result.LogLikelihood));
        Close(added, joint.LogLikelihood);
        Close(single.LogLikelihood, batched.LogLikelihood);
        Close(single.Mean.Heat, batched.Mean.Heat);
        Close(single.Probability(0, true), batched.Probability(0, true));

        Assert.Equal(UpdateStatus.Gated, batched.UpdateGaugeBatch([40, 50], Gate.Probability(0.999)).Status);
        Close(single.Mean.Heat, batched.Mean.Heat);
    }

    [Fact]
    public void A_call_that_throws_or_rejects_changes_nothing()
    {
        Sledge.ImmFilter filter = Running();
        byte[] before = Saved(filter);

        Assert.Equal(UpdateStatus.Gated, filter.UpdateSee((100, 0), Gate.Probability(0.999)).Status);
        Assert.Equal(UpdateStatus.Missing, filter.UpdateSee((double.NaN, double.NaN)).Status);
        Assert.Equal(UpdateStatus.Impossible, filter.UpdateSee((1e200, 0)).Status);
        Assert.Throws<ArgumentException>(() => filter.UpdateSee((double.PositiveInfinity, 0)));
        Assert.Throws<ArgumentException>(() => filter.Predict(double.NaN));
        Assert.Throws<ArgumentException>(() => filter.Restart(double.NaN));
        Assert.Throws<ArgumentException>(() => filter.Reset(new(0, (Pace)7, 0), new Sledge.State(1, 0, 1)));
        Assert.Throws<ArgumentException>(() => filter.Probability(0, 1));
        Assert.Throws<InvalidDataException>(() => filter.Load(new MemoryStream(before[..^8])));
        Assert.Throws<FilterException>(() => filter.UpdatePokeBatch([1, 1], new[] { 1.0, -1 }));
        Assert.Throws<NotSupportedException>(filter.StartAuditing);

        // These fail in one mode, after another has been moved.
        foreach (double jolt in (double[])[-1, double.NaN])
        {
            model.Jolt = jolt;
            Assert.Contains("'Move'", Assert.Throws<FilterException>(() => filter.Predict(1)).Message);
        }

        model.Jolt = 1;
        foreach (
            double[] row in (double[][])
                [
                    [1, -1, 1],
                    [0, 0, 0],
                    [1, 1, 1, 1],
                    [],
                ]
        )
        {
            model.Switch[2] = row;
            Assert.Contains("'Move'", Assert.Throws<FilterException>(() => filter.Predict(1)).Message);
        }

        Assert.Equal(before, Saved(filter));
    }

    [Fact]
    public void A_mode_that_cannot_be_reached_cannot_fail()
    {
        Sledge.ImmFilter filter = Running();
        model.Jolt = -1;
        model.Switch =
        [
            [1],
        ];
        filter.Reset(new(1, Pace.Coast, 2), new Sledge.State(0, 0, 0));
        filter.Predict(1);
        Assert.Equal(new Sledge.State(3, Pace.Coast, 2), filter.Mean);
    }

    [Fact]
    public void Resets_start_a_new_run()
    {
        Sledge.ImmFilter filter = Running();
        filter.Restart(7);
        Step(filter, 0);
        filter.Reset();
        Assert.Equal(Saved(new Sledge.ImmFilter(model, 7)), Saved(filter));

        Step(filter, 0);
        filter.Reset(new(1, Pace.Brake, 2), [4, 0, 1, 0, 0, 0, 1, 0, 9]);
        Assert.Equal(new Sledge.State(1, Pace.Brake, 2), filter.Mean);
        Assert.Equal([4, 0, 1, 0, 0, 0, 1, 0, 9], CovarianceOf(filter));
        Assert.Equal(0, filter.LogLikelihood);
        Close(9.0 / 35, filter.Nees(new(2, Pace.Coast, 2)));

        var furnace = new Furnace.ImmFilter(new Furnace());
        furnace.Reset(new(IsLit: true, IsOpen: false, 1), new Furnace.State(false, false, 1));
        Assert.Equal(new Furnace.State(true, false, 1), furnace.Mean);
    }

    [Fact]
    public void A_checkpoint_or_a_copy_continues_bit_for_bit()
    {
        Sledge.ImmFilter filter = Running();
        var loaded = new Sledge.ImmFilter(model, 50);
        var copy = new Sledge.ImmFilter(model, 60);
        _ = loaded.Mean;
        loaded.Load(new MemoryStream(Saved(filter)));
        copy.CopyFrom(filter);
        for (int k = 5; k < 20; k++)
        {
            Assert.Equal(Fingerprint(filter), Fingerprint(loaded));
            Assert.Equal(Saved(filter), Saved(copy));
            Array.ForEach([filter, loaded, copy], each => Step(each, k));
        }
    }

    [Fact]
    public void A_timeline_puts_a_late_reading_in_its_place()
    {
        var late = new Sledge.ImmFilter(model, 0);
        var timeline = new Sledge.Timeline(late, 0, 8);
        timeline.UpdateSee(2, (2, 1));
        timeline.UpdateSee(1, (1, 1));

        var inOrder = new Sledge.ImmFilter(model, 0);
        for (int k = 1; k <= 2; k++)
        {
            inOrder.Predict(1);
            inOrder.UpdateSee((k, 1));
        }

        Assert.Equal(Fingerprint(inOrder), Fingerprint(late));
    }

    [Fact]
    public void No_step_estimate_or_reset_allocates()
    {
        Sledge.ImmFilter filter = Running();
        AllocatesNothing(() =>
        {
            filter.Reset(new(0, Pace.Push, 1), new Sledge.State(1, 0, 1));
            filter.Reset();
            Step(filter, 0);
            Step(filter, 1);
            filter.UpdateSee((100, 0), Gate.Probability(0.99));
            filter.UpdateSeeBatch([(0, 0), (0, 1)]);
            filter.ScoreSee((0, 0));
            filter.ForecastSee();
            filter.Nees(filter.Mean);
            _ = filter.StdDev;
            _ = filter.Probability(1, Pace.Push);
        });
    }

    [Fact]
    public void A_recording_draws_the_modes_and_the_fields()
    {
        Sledge.ImmFilter filter = Running();
        var run = new Recording<Sledge.State>(filter);
        for (int k = 5; k < 10; k++)
        {
            Step(filter, k);
            run.Add();
        }

        Assert.Equal(filter.Mean.X, run.Means("X").Last());
        Assert.NotNull(run.PlotEstimate("Pace"));
        Assert.NotNull(run.PlotPosterior("V"));
        Assert.NotNull(run.PlotPath("X", "V"));
    }

    private static byte[] Saved(Sledge.ImmFilter filter)
    {
        var stream = new MemoryStream();
        filter.Save(stream);
        return stream.ToArray();
    }

    // Every other reading is partial, and so takes the dense path.
    private static void Step(Sledge.ImmFilter filter, int k)
    {
        filter.Predict(0.5);
        filter.UpdateSee((0.6 * k, k % 2 == 0 ? 1.2 : double.NaN));
    }

    private Sledge.ImmFilter Running()
    {
        var filter = new Sledge.ImmFilter(model, 0);
        for (int k = 0; k < 5; k++)
        {
            Step(filter, k);
        }

        return filter;
    }
}
