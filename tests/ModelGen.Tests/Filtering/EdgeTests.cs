namespace ModelGen.Tests;

/// <summary>
/// What every filter promises about bad input: a clear error, and a run that goes on as if nothing had happened.
/// </summary>
public class EdgeTests
{
    public static TheoryData<string> Kinds => [.. FilterKinds.Names];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_call_that_throws_or_rejects_changes_nothing(string kind)
    {
        var model = new Walk();
        (Walk.IFilter filter, Walk.IFilter twin) = (
            FilterKinds.Create(kind, model),
            FilterKinds.Create(kind, new Walk())
        );
        void Rejects(string name, Action call) =>
            Assert.Equal(name, Assert.ThrowsAny<ArgumentException>(call).ParamName);
        void Fails(string expected, Action call) =>
            Assert.Matches(expected, Assert.Throws<FilterException>(call).Message);
        Action[] attempts =
        [
            () => Rejects("f", () => filter.Predict(f: double.NaN)),
            () => Rejects("u", () => filter.Predict(u: double.NegativeInfinity)),
            () => Rejects("reading", () => filter.UpdateDirect(double.PositiveInfinity)),
            () => Rejects("reading", () => filter.ScoreDirect(double.NegativeInfinity)),
            () => Rejects("mean", () => filter.Reset(double.NaN, 1)),
            () => Rejects("stdDev", () => filter.Reset(0, -1)),
            () => Rejects("covariance", () => filter.Reset(0, [-1])),
            () => Rejects("covariance", () => filter.Reset(0, [1, 0])),
            () => Rejects("row", () => filter.Covariance(1, 0)),
            () => Rejects("destination", () => filter.CopyCovarianceTo([])),
            () => Assert.Equal(UpdateStatus.Missing, filter.UpdateDirect(double.NaN).Status),
            () => Assert.Equal(UpdateStatus.Gated, filter.UpdateDirect(30, Gate.Probability(0.99)).Status),
            () => Assert.Equal(UpdateStatus.Applied, filter.ScoreDirect(1).Status),
            () => With(m => m.Drift = -1, () => Fails("'Move'.*negative stdDev.*'Value'", () => filter.Predict())),
            () => With(m => m.Drift = double.NaN, () => Fails("'Move'.*'Value'", () => filter.Predict())),
            () => With(m => m.Blur = -1, () => Fails("'Direct'.*negative stdDev", () => filter.UpdateDirect(0))),
            () => With(m => m.Blur = double.NaN, () => Fails("'Direct'.*'Value'", () => filter.UpdateDirect(0))),
            () => With(m => m.Prior = double.NaN, () => Fails("'Start'.*'Value'", filter.Reset)),
        ];
        foreach ((int k, Action attempt) in attempts.Concat(attempts.Reverse()).Index())
        {
            attempt();
            Assert.Equal(Fingerprint(twin), Fingerprint(filter));
            foreach (Walk.IFilter each in (Walk.IFilter[])[filter, twin])
            {
                each.Predict(0.9);
                each.UpdateDirect(2 * Math.Sin(k));
            }
        }

        void With(Action<Walk> damage, Action call)
        {
            damage(model);
            call();
            model.Drift = model.Blur = model.Prior = 1;
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Steps_estimates_and_resets_allocate_nothing(string kind)
    {
        Walk.IFilter filter = FilterKinds.Create(kind, new Walk());
        var covariance = new double[1];
        AllocatesNothing(() =>
        {
            filter.Reset();
            filter.Reset(1, [2]);
            filter.Reset(1, 300);
            filter.UpdateDirect(0.5, Gate.Probability(0.99));
            filter.Predict();
            filter.ScoreDirect(1);
            filter.UpdateDirect(1);
            filter.CopyCovarianceTo(covariance);
            _ = (filter.Mean, filter.StdDev, filter.LogLikelihood);
        });
    }

    [Theory]
    [InlineData(new[] { 1, 0.5, 0.4, 1 }, "symmetric")]
    [InlineData(new[] { 1.0, 2, 2, 1 }, "positive semi-definite")]
    [InlineData(new[] { 0.0, 1, 1, 1 }, "positive semi-definite")]
    [InlineData(new[] { 1, double.NaN, double.NaN, 1 }, "finite")]
    [InlineData(new[] { 1.0, 0, 0 }, "elements")]
    public void A_covariance_that_makes_no_sense_is_named(double[] covariance, string reason)
    {
        foreach (
            Plane.IFilter filter in (Plane.IFilter[])[new Plane.Ekf(new Plane()), new Plane.ParticleFilter(new Plane())]
        )
        {
            foreach (
                Action call in (Action[])
                    [() => filter.Reset(default, covariance), () => filter.UpdateReported(default, covariance)]
            )
            {
                ArgumentException error = Assert.Throws<ArgumentException>(call);
                Assert.Equal("covariance", error.ParamName);
                Assert.Contains(reason, error.Message);
            }
        }
    }

    [Fact]
    public void Options_and_gates_that_make_no_sense_are_named()
    {
        static string? Rejected(ParticleOptions options) =>
            Assert.Throws<ArgumentOutOfRangeException>(() => new Walk.ParticleFilter(new Walk(), options)).ParamName;
        Assert.Equal("Count", Rejected(new() { Count = 0 }));
        Assert.Equal("Count", Rejected(new() { Count = int.MaxValue }));
        Assert.Equal("ResampleBelow", Rejected(new() { ResampleBelow = double.NaN }));
        Assert.Equal("Resampling", Rejected(new() { Resampling = (Resampling)99 }));
        Assert.Equal("MaxThreads", Rejected(new() { MaxThreads = 0 }));
        Assert.Throws<ArgumentNullException>("model", () => new Walk.Ekf(null!));
        Assert.Throws<ArgumentOutOfRangeException>("limit", () => Gate.Nis(double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>("probability", () => Gate.Probability(99));
    }
}
