using ModelGen.Auditing;

namespace ModelGen.Tests;

/// <summary>An audit leaves a filter as it would have been, and says nothing of a sound run.</summary>
public class AuditTests
{
    public static TheoryData<string> WalkFilters => [.. FilterKinds.Names];

    public static TheoryData<string> Carts => CartFilters.Names;

    [Theory]
    [MemberData(nameof(WalkFilters))]
    public void An_audit_changes_no_bit_of_any_result_and_finds_nothing_in_a_sound_run(string name)
    {
        Walk.IFilter audited = FilterKinds.Create(name, new Walk());
        using FilterAudit audit = audited.StartAuditing();
        Assert.Equal(Transcript(FilterKinds.Create(name, new Walk())), Transcript(audited));
        Audits.AreClean(audit.Findings);
        Assert.Equal("The audit has found nothing.", audit.ToString());
    }

    [Theory]
    [MemberData(nameof(Carts))]
    public void An_audit_changes_no_byte_of_a_checkpoint(string name)
    {
        Cart.IFilter audited = CartFilters.Create(name);
        using FilterAudit audit = audited.StartAuditing();
        Assert.Equal(Saved(CartFilters.Create(name).Steps(0, 6)), Saved(audited.Steps(0, 6)));
        Assert.DoesNotContain(audit.Findings, finding => finding.Kind == AuditFindingKind.Disagreement);
    }

    [Theory]
    [MemberData(nameof(Carts))]
    public void Once_an_audit_is_disposed_a_step_allocates_nothing(string name)
    {
        Cart.IFilter filter = CartFilters.Create(name);
        using (filter.StartAuditing())
        {
            filter.Steps(0, 3);
        }

        AllocatesNothing(() => filter.Steps(0, 1));
    }

    [Fact]
    public void A_step_that_throws_does_not_end_the_audit()
    {
        var filter = new Tank.Ekf(new Tank());
        using FilterAudit audit = filter.StartAuditing();
        Assert.Throws<ArgumentException>(() => filter.UpdateAt(double.PositiveInfinity));
        filter.UpdateAt(-1.5);
        filter.Predict();
        Assert.Single(audit.Findings);
    }

    [Fact]
    public void A_new_audit_takes_the_place_of_the_old_whose_disposal_does_not_end_it()
    {
        var filter = new Tank.Ekf(new Tank());
        FilterAudit old = filter.StartAuditing();
        using FilterAudit current = filter.StartAuditing();
        old.Dispose();
        filter.UpdateAt(-1.5);
        filter.Predict();
        Assert.Equal((0, 1), (old.Findings.Count, current.Findings.Count));
    }

    [Fact]
    public void A_smoother_sees_each_audited_step_once()
    {
        var filter = new Walk.Ekf(new Walk());
        using Smoother<double> smoother = filter.StartSmoothing();
        Audits.AreClean(Audits.Of(filter, 3, _ => filter.Predict()));
        Assert.Equal(3, smoother.LastStep);
    }

    [Theory]
    [InlineData("ekf")]
    [InlineData("ukf")]
    [InlineData("square-root")]
    [InlineData("no information")]
    [InlineData("particle")]
    public void Floats_counts_wraps_gaps_gates_and_fields_with_no_variance_are_no_faults(string name)
    {
        var model = new Awkward();
        Awkward.IFilter filter = name switch
        {
            "ekf" => new Awkward.Ekf(model),
            "ukf" => new Awkward.Ukf(model),
            "square-root" => new Awkward.SquareRootEkf(model),
            "particle" => new Awkward.ParticleFilter(model, Particles(2000)),
            _ => new Awkward.InformationFilter(model),
        };
        (filter as Awkward.InformationFilter)?.ResetToNoInformation();

        var noise = new Noise(seed: 1);
        Awkward.State truth = model.Start(noise);
        void Step(int k)
        {
            truth = model.Move(truth, 0.3f, noise);
            Awkward.Fix fix = model.See(truth, noise);
            filter.Predict(0.3f);
            filter.UpdateSee(k % 3 == 0 ? fix with { Place = float.NaN } : fix);
            filter.UpdateSee(new(float.NaN, double.NaN));
            filter.UpdateSee(fix with { Place = k < 3 ? float.NaN : 0 }, Gate.Nis(20));
            filter.UpdateCount(model.Count(truth, noise));
        }

        Audits.AreClean(Audits.Of(filter, 100, Step));
    }

    [Fact]
    public void A_method_may_throw_one_standard_deviation_out()
    {
        var filter = new Fragile.Ekf(new Fragile());
        Audits.AreClean(Audits.Of(filter, 10, _ => filter.UpdateAt(0.5)));
    }

    [Fact]
    public void Every_draw_of_a_kernel_agrees_with_its_method()
    {
        var filter = new Lottery.ParticleFilter(new Lottery(), Particles(100));
        Audits.AreClean(Audits.Of(filter, 200, _ => filter.Predict()));
    }

    [Fact]
    public void Every_derived_density_agrees_with_its_method()
    {
        var model = new Densities();
        var filter = new Densities.ParticleFilter(model, Particles(100));
        var noise = new Noise(seed: 1);
        void Step(int k)
        {
            filter.Reset(mean: 2, stdDev: 0.05);
            filter.UpdateNormal(model.Normal(2, noise));
            filter.UpdateUniform(model.Uniform(2, noise));
            filter.UpdateLaplace(model.Laplace(2, noise));
            filter.UpdateStudentT(model.StudentT(2, noise));
            filter.UpdateExponential(model.Exponential(2, noise));
            filter.UpdateGamma(model.Gamma(2, noise));
            filter.UpdateLogNormal(model.LogNormal(2, noise));
            filter.UpdatePoisson(model.Poisson(2, noise));
            filter.UpdateClutter(model.Clutter(2, noise));
            filter.UpdateThreeWays(model.ThreeWays(2, noise));
            filter.UpdateCounter(model.Counter(2, noise));
            filter.UpdateSector(model.Sector(2, noise));
            filter.UpdateTabled(k, [1, 0, 3], [0, 1, 2]);
            filter.UpdateSharedOutlier(model.SharedOutlier(2, noise));
            filter.UpdateLibrary(3);
        }

        Audits.AreClean(Audits.Of(filter, 30, Step).Where(each => each.Kind == AuditFindingKind.Disagreement));
    }

    private static byte[] Saved(Cart.IFilter filter)
    {
        using var stream = new MemoryStream();
        filter.Save(stream);
        return stream.ToArray();
    }

    private static List<string> Transcript(Walk.IFilter filter)
    {
        List<string> lines = [];
        for (int k = 0; k < 12; k++)
        {
            filter.Predict(0.9, 0.1);
            UpdateResult score = filter.ScoreDirect(0.3);
            UpdateResult gated = filter.UpdateDirect(50, Gate.Nis(9));
            UpdateResult applied = filter.UpdateDirect(k == 4 ? double.NaN : Math.Sin(k));
            lines.Add($"{score.LogLikelihood:R} {gated.Nis:R} {applied.LogLikelihood:R} {Fingerprint(filter)}");
        }

        Assert.DoesNotContain("NaN", lines[^1]);
        return lines;
    }
}
