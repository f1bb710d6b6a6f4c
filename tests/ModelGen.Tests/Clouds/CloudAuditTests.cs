using ModelGen.Auditing;
using static ModelGen.Auditing.AuditFindingKind;

namespace ModelGen.Tests;

/// <summary>An audit finds where a faithful filter of weighted points is useless.</summary>
public class CloudAuditTests
{
    [Theory]
    [InlineData("particle", "A, B")]
    [InlineData("rao-blackwellized", "A")]
    [InlineData("grid", "A")]
    public void A_sensor_too_sharp_for_the_points_collapses_them(string name, string field)
    {
        Rigged.IFilter filter = Audits.Create(name, new Rigged { Blur = 0.003 });
        Audits.Is(Audits.OfLooks(filter), Collapse, "Look", field);
    }

    [Fact]
    public void Weights_that_are_never_resampled_collapse_and_the_remedy_is_to_resample()
    {
        var filter = new Rigged.ParticleFilter(new Rigged(), Particles(300) with { ResampleBelow = 0 });
        AuditFinding finding = Audits.Is(Audits.OfLooks(filter, steps: 100), Collapse, "Look", "A, B");
        Assert.Contains("ResampleBelow", finding.Remedy);
    }

    [Fact]
    public void A_constant_field_collapses_unless_it_is_regularised_or_the_model_itself_clears_it()
    {
        IReadOnlyList<AuditFinding> Run(double regularization, int clearsAt)
        {
            var filter = new Sampler.ParticleFilter(new(), Particles(500) with { Regularization = regularization });
            return Audits.Of(filter, 200, k =>
            {
                filter.Predict(clears: k == clearsAt);
                filter.UpdateSum(0.5 * Math.Sin(k));
            });
        }

        Assert.Contains("Regularization", Audits.Is(Run(0, clearsAt: -1), Collapse, "Move", "B").Remedy);
        Audits.AreClean(Run(regularization: 1, clearsAt: -1));
        Audits.AreClean(Run(regularization: 0, clearsAt: 2));
    }

    [Fact]
    public void One_collapse_is_a_finding_until_the_particles_have_recovered()
    {
        var model = new Rigged { Blur = 1e-4 };
        var filter = new Rigged.ParticleFilter(model, Particles(300));
        using FilterAudit audit = filter.StartAuditing();
        filter.UpdateLook(0);
        Audits.Is(audit.Findings, Collapse, "Look", "A, B");

        model.Blur = 1;
        for (int k = 0; k < 5; k++)
        {
            filter.Predict();
            filter.UpdateLook(0);
        }

        Audits.AreClean(audit.Findings);
    }

    [Fact]
    public void A_collapse_at_every_other_update_stands()
    {
        var model = new Rigged();
        var filter = new Rigged.ParticleFilter(model, Particles(1000));
        IReadOnlyList<AuditFinding> findings = Audits.Of(filter, 30, k =>
        {
            model.Blur = k < 20 && k % 2 == 0 ? 0.004 : 1;
            filter.Predict();
            filter.UpdateLook(0);
        });
        Audits.Is(findings, Collapse, "Look", "A, B");
    }

    [Fact]
    public void Probability_that_leaves_a_grid_is_found()
    {
        Rigged.IFilter filter = Audits.Create("grid", new Rigged { Push = _ => 4 });
        AuditFinding finding = Audits.Is(Audits.Of(filter, 10, _ => filter.Predict()), Collapse, "Move", "A, B");
        Assert.Contains("left the grid", finding.Problem);
    }

    [Fact]
    public void A_reset_to_one_value_is_no_collapse()
    {
        var filter = new Sampler.ParticleFilter(new(), Particles(500));
        IReadOnlyList<AuditFinding> findings = Audits.Of(filter, 20, k =>
        {
            filter.Predict(clears: false);
            if (k == 2)
            {
                filter.Reset(mean: default, stdDev: new(1, 0));
            }
        });
        Audits.AreClean(findings);
    }

    [Theory]
    [InlineData("ekf")]
    [InlineData("ukf")]
    [InlineData("grid")]
    [InlineData("particle")]
    [InlineData("rao-blackwellized")]
    public void A_sensor_that_ignores_the_state_teaches_nothing_until_it_does_teach(string name)
    {
        var model = new Rigged { Lens = _ => 0 };
        Rigged.IFilter filter = Audits.Create(name, model);
        using FilterAudit audit = filter.StartAuditing();
        for (int k = 0; k < 12; k++)
        {
            filter.Predict();
            filter.UpdateLook(Math.Sin(k));
        }

        Audits.Is(audit.Findings, BlindSensor, "Look", "Value");
        model.Lens = a => a;
        filter.UpdateLook(1);
        Audits.AreClean(audit.Findings);
    }
}
