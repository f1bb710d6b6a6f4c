using ModelGen.Geometry;
using static ModelGen.Tests.Turns;

namespace ModelGen.Tests;

public class RotationFilterTests
{
    public static TheoryData<string> Linearising => ["Ekf", "SquareRootEkf", "InformationFilter"];

    public static TheoryData<string> Gaussian => GaussianKinds.All;

    private static Tumbler.IFilter Create(string kind, Tumbler model) =>
        GaussianKinds.Create<Tumbler.IFilter>(kind, model);

    private static void Same(Tumbler.State expected, Tumbler.State actual, double tolerance)
    {
        Near(0, Apart(expected.Q, actual.Q), tolerance, "rotation");
        Near(0, (expected.Bias - actual.Bias).Length, tolerance, "bias");
    }

    [Theory]
    [MemberData(nameof(Linearising))]
    public void A_tumbling_run_equals_an_error_state_filter_derived_by_hand(string kind)
    {
        var model = new Tumbler();
        Tumbler.IFilter filter = Create(kind, model);
        var byHand = new HandDerivedTumbler(model);
        Tumbler.Moment[] run = model.Simulate(1);
        Assert.Contains(run, step => step.Truth.Q.Log().Length > 3.1);
        foreach (Tumbler.Moment step in run)
        {
            step.Apply(filter);
            byHand.Apply(step);
            Same(byHand.Mean, filter.Mean, 1e-12);
            Close(byHand.Covariance.ToRowMajorArray(), CovarianceOf(filter), 1e-15);
        }

        Close(byHand.LogLikelihood, filter.LogLikelihood, 1e-11);
    }

    // A sharp camera sends the smoother to its pass on factors.
    [Theory]
    [InlineData("Ekf", 0.03)]
    [InlineData("Ekf", 2e-5)]
    [InlineData("SquareRootEkf", 0.03)]
    [InlineData("SquareRootEkf", 2e-5)]
    public void The_smoother_equals_one_derived_by_hand(string kind, double cameraNoise)
    {
        var model = new Tumbler { CameraNoise = cameraNoise };
        Tumbler.IFilter filter = Create(kind, model);
        Smoother<Tumbler.State> smoother = ((GaussianFilter<Tumbler.State>)filter).StartSmoothing();
        var byHand = new HandDerivedTumbler(model);
        foreach (Tumbler.Moment step in model.Simulate(2))
        {
            step.Apply(filter);
            byHand.Apply(step);
        }

        for (int step = 0; step <= smoother.LastStep; step++)
        {
            var (mean, covariance) = byHand.Smoothed(step);
            Same(mean, smoother.Mean(step), 1e-9);
            Near(covariance[1, 4], smoother.Covariance(step, 1, 4), 1e-12);
            Near(Math.Sqrt(covariance[2, 2]), smoother.StdDev(step).Q.Log().Z, 1e-9);
        }
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void Nees_is_within_bounds_over_runs_through_a_half_turn(string kind)
    {
        double[][] runs = [.. Seeds(150, seed =>
            {
                var model = new Tumbler();
                Tumbler.IFilter filter = Create(kind, model);
                double NeesAfter(Tumbler.Moment step)
                {
                    step.Apply(filter);
                    return filter.Nees(step.Truth);
                }

                return model.Simulate(seed, steps: 40).Select(NeesAfter).ToArray();
            })];

        // The variance of χ² with 6 degrees of freedom is 12.
        for (int step = 0; step < 40; step++)
        {
            Near(6, runs.Average(run => run[step]), Sigmas * Math.Sqrt(12.0 / runs.Length), $"step {step}");
        }
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void A_right_run_passes_the_check_and_the_audit(string kind)
    {
        var model = new Tumbler();
        Tumbler.IFilter filter = Create(kind, model);
        ConsistencyCheck<Tumbler.State> check = ((GaussianFilter<Tumbler.State>)filter).StartChecking();
        Tumbler.Moment[] run = model.Simulate(3, steps: 300);
        Audits.AreClean(Audits.Of(filter, run.Length, k =>
            {
                run[k].Apply(filter);
                check.AddTruth(run[k].Truth);
            }));
        Assert.All(check.Reports(), report => Assert.Equal(Verdict.Consistent, report.Verdict));
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void A_quaternion_and_its_negative_are_one_reading(string kind)
    {
        foreach (Rotation start in (Rotation[])[Rotation.Identity, new(0, 0, 1, 0), Rotation.Exp(3.1 * Slant)])
        {
            Rotation seen = start * Rotation.Exp(0.1 * Slant);
            foreach (Rotation reading in (Rotation[])[seen, Negated(seen)])
            {
                var model = new Tumbler
                {
                    Guess = start,
                    Spread = 0.2 * Vector3d.One,
                    CameraNoise = 0.02,
                };
                Tumbler.IFilter filter = Create(kind, model);
                Close(0.01 / 0.0404, filter.UpdateCamera(reading).Nis, 1e-12);
                Near(0, (Error(start, filter.Mean.Q) - 0.1 * 0.04 / 0.0404 * Slant).Length, 1e-13);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void An_unknown_heading_keeps_its_whole_variance(string kind)
    {
        var spread = new Vector3d(0.01, 0.02, Math.PI);
        Tumbler.IFilter filter = Create(kind, new Tumbler { Spread = spread });
        Close(Parts(spread * spread), Enumerable.Range(0, 3).Select(i => filter.Covariance(i, i)), 1e-12);

        filter.Reset(filter.Mean, filter.StdDev);
        Close(Parts(spread * spread), Enumerable.Range(0, 3).Select(i => filter.Covariance(i, i)), 1e-12);
    }

    [Fact]
    public void Iterating_finds_the_attitude_from_far_off()
    {
        var model = new Tumbler { Spread = 10 * Vector3d.One };
        var filter = new Tumbler.Ekf(model, new EkfOptions { Iterations = 30 });
        Vector3d seen = (model.Guess * Rotation.Exp(new Vector3d(1, -0.8, 0.4))).Inverse * Vector3d.UnitZ;
        filter.UpdateDirection(seen, Vector3d.UnitZ);
        Near(0, (filter.Mean.Q.Inverse * Vector3d.UnitZ - seen).Length, 1e-4);
    }

    [Fact]
    public void Each_track_of_a_bank_equals_its_own_filter()
    {
        var model = new Tumbler();
        Tumbler.Moment[][] runs = [.. Seeds(11, seed => model.Simulate(seed))];
        Tumbler.Ekf[] filters = [.. runs.Select(_ => new Tumbler.Ekf(model))];
        var bank = new Tumbler.EkfBank(model, runs.Length);
        for (int k = 0; k < runs[0].Length; k++)
        {
            Tumbler.Moment[] steps = [.. runs.Select(run => run[k])];
            Assert.Equal(0, bank.Predict(steps[0].Gyro));
            Assert.Equal(0, bank.UpdateDirection([.. steps.Select(step => step.Seen)], steps[0].InWorld));
            Assert.Equal(0, bank.UpdateCamera([.. steps.Select(step => Negated(step.Camera, k))]));
            foreach ((int track, Tumbler.Moment step) in steps.Index())
            {
                step.Apply(filters[track]);
                Same(filters[track].Mean, bank.Mean(track), 1e-12);
                Close(filters[track].Covariance(0, 4), bank.Covariance(track, 0, 4), 1e-15);
            }
        }

        static Rotation Negated(Rotation q, int k) => k % 6 == 0 ? Turns.Negated(q) : q;
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void A_checkpoint_continues_bit_for_bit_and_steps_allocate_nothing(string kind)
    {
        var model = new Tumbler();
        Tumbler.IFilter filter = Create(kind, model);
        Tumbler.IFilter loaded = Create(kind, model);
        Tumbler.Moment[] run = model.Simulate(4);
        Array.ForEach(run[..30], step => step.Apply(filter));
        using var stream = new MemoryStream();
        filter.Save(stream);
        stream.Position = 0;
        loaded.Load(stream);
        Array.ForEach(run[30..], step => step.Apply(filter));
        Array.ForEach(run[30..], step => step.Apply(loaded));
        Assert.Equal(Fingerprint(filter), Fingerprint(loaded));

        AllocatesNothing(() =>
        {
            run[0].Apply(filter);
            filter.Reset(filter.Mean, filter.StdDev);
        });
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void A_zero_quaternion_is_a_clear_error_that_changes_nothing(string kind)
    {
        var model = new Tumbler();
        Tumbler.IFilter filter = Create(kind, model);
        string before = Fingerprint(filter);
        Action[] mistakes =
        [
            () => filter.UpdateCamera(default),
            () => filter.Reset(default, filter.StdDev),
            () => filter.Nees(default),
            () =>
            {
                model.Guess = default;
                filter.Reset();
            },
        ];
        Assert.All(mistakes, mistake =>
            Assert.Contains("zero quaternion", Assert.ThrowsAny<Exception>(mistake).Message)
        );
        Assert.Equal(UpdateStatus.Missing, filter.UpdateCamera(Rotation.Missing).Status);
        Assert.Equal(before, Fingerprint(filter));
    }
}
