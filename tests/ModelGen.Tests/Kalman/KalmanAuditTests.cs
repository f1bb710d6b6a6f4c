using ModelGen.Auditing;
using static ModelGen.Auditing.AuditFindingKind;

// The audit must find at run time what the build has already warned of.
#pragma warning disable MG0022

namespace ModelGen.Tests;

/// <summary>An audit finds where a faithful Gaussian filter is useless.</summary>
public class KalmanAuditTests
{
    public static TheoryData<string> Gaussian => ["ekf", "ukf", "square-root", "information"];

    [Fact]
    public void A_sensor_whose_noise_alone_depends_on_the_state_teaches_only_the_sampled_filters()
    {
        IReadOnlyList<AuditFinding> Run(Market.IFilter filter) => Audits.Of(filter, 100, t =>
            {
                filter.Predict();
                filter.UpdateReturn(2 * Math.Sin(t * t + 1));
            });

        var model = new Market();
        Market.IFilter[] blind =
        [
            new Market.Ekf(model),
            new Market.Ukf(model),
            new Market.SquareRootEkf(model),
            new Market.InformationFilter(model),
        ];
        foreach (Market.IFilter filter in blind)
        {
            AuditFinding finding = Audits.Is(Run(filter), BlindSensor, "Return", "Value");
            Assert.StartsWith("'Return', field 'Value', step 1: the sensor teaches nothing", finding.ToString());
            Assert.Contains("Filters.Particle", finding.Remedy);
        }

        Audits.AreClean(Run(new Market.GridFilter(model, new GridAxis(-6, 3, 120))));
        Audits.AreClean(Run(new Market.ParticleFilter(model, Particles(1000))));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1e-12, 0)]
    [InlineData(1e12, 0)]
    [InlineData(1, 5e6)]
    public void A_clamp_swallows_the_variance_of_the_filters_that_take_slopes_in_any_units(double unit, double floor)
    {
        IReadOnlyList<AuditFinding> Run(Tank.IFilter filter) => Audits.Of(filter, 21, k =>
            {
                filter.UpdateAt(floor + unit * (k == 0 ? -1.5 : 3));
                filter.Predict();
            });

        var model = new Tank(unit, floor);
        Tank.IFilter[] locked = [new Tank.Ekf(model), new Tank.SquareRootEkf(model), new Tank.InformationFilter(model)];
        Assert.All(locked, filter => Assert.Equal(1, Audits.Is(Run(filter), FlatSpot, "Move", "Value").Step));
        Audits.AreClean(Run(new Tank.Ukf(model)));
        Audits.AreClean(Run(new Tank.ParticleFilter(model, Particles(10_000))));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(6, true)]
    public void Deep_in_a_flat_spot_only_the_readings_can_show_a_fault(double reading, bool isFault)
    {
        var model = new Tank(drain: 2.5);
        foreach (Tank.IFilter filter in (Tank.IFilter[])[new Tank.Ekf(model), new Tank.Ukf(model)])
        {
            filter.Reset(mean: 0, stdDev: 0);
            IReadOnlyList<AuditFinding> findings = Audits.Of(filter, 20, _ =>
            {
                filter.Predict();
                filter.UpdateAt(reading);
            });
            Assert.Equal(isFault ? [(FlatSpot, "Move")] : [], findings.Select(each => (each.Kind, each.Method)));
        }
    }

    [Fact]
    public void A_flat_spot_in_the_initial_method_is_found_at_the_first_step()
    {
        var filter = new Fragile.Ekf(new Fragile(centre: -0.2));
        Assert.Equal(0, Audits.Is(Audits.Of(filter, 3, _ => filter.Predict()), FlatSpot, "Start", "Value").Step);
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void A_sensor_that_is_flat_at_the_mean_teaches_nothing(string name)
    {
        Rigged.IFilter filter = Audits.Create(name, new Rigged { Lens = a => a * a });
        Audits.Is(Audits.OfLooks(filter), BlindSensor, "Look", "Value");
    }

    [Theory]
    [MemberData(nameof(Gaussian))]
    public void A_transition_that_bends_within_a_standard_deviation_is_far_from_its_linearisation(string name)
    {
        Rigged.IFilter filter = Audits.Create(name, new Rigged { Push = a => 5 * Math.Sin(2 * a) });
        Audits.Is(Audits.Of(filter, 3, _ => filter.Predict()), Nonlinearity, "Move", "A");
    }

    [Fact]
    public void Slopes_that_correlated_fields_cancel_are_no_flat_spot()
    {
        var filter = new Rigged.Ekf(new Rigged { Lens = a => a + 3 * a * a * a });
        filter.Reset(default, [1, -1, -1, 1.25]);
        Audits.Is(Audits.Of(filter, 1, _ => filter.UpdateSum(0)), Nonlinearity, "Sum", "Value");
    }

    [Fact]
    public void Iterating_cures_a_sharp_sensor_that_bends_across_a_wide_prior()
    {
        IReadOnlyList<AuditFinding> Run(string name)
        {
            Rigged.IFilter filter = Audits.Create(name, new Rigged { Lens = a => Math.Exp(2 * a), Blur = 0.05 });
            return Audits.Of(filter, 1, _ => filter.UpdateLook(2));
        }

        Assert.Contains("Iterations", Audits.Is(Run("ekf"), Nonlinearity, "Look", "Value").Remedy);
        Audits.AreClean(Run("iterated ekf"));
    }

    [Fact]
    public void A_reading_that_jumps_by_a_turn_is_taken_for_an_unmarked_angle()
    {
        var filter = new Rigged.Ekf(new Rigged { Lens = a => ModelMath.WrapAngle(3.1 + 0.1 * a), Blur = 0.05 });
        IReadOnlyList<AuditFinding> findings = Audits.Of(filter, 1, _ => filter.UpdateLook(3.1));
        Assert.Contains("[Angle]", Audits.Is(findings, Nonlinearity, "Look", "Value").Remedy);
    }

    [Fact]
    public void A_field_that_sets_only_the_noise_of_a_useful_sensor_is_named()
    {
        foreach (Jittery.IFilter filter in (Jittery.IFilter[])[new Jittery.Ekf(new()), new Jittery.Ukf(new())])
        {
            IReadOnlyList<AuditFinding> findings = Audits.Of(filter, 30, k =>
            {
                filter.Predict();
                filter.UpdateLevel(Math.Sin(k));
            });
            Audits.Is(findings, BlindSensor, "Level", "B");
        }
    }
}
