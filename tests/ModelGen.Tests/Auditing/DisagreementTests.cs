using System.Diagnostics;
using ModelGen.Auditing;
using static ModelGen.Auditing.AuditFindingKind;

namespace ModelGen.Tests;

/// <summary>An audit finds where generated code is not what the user's own method does.</summary>
public class DisagreementTests
{
    public static TheoryData<string> Filters =>
        ["ekf", "iterated ekf", "ukf", "square-root", "information", "grid", "particle", "rao-blackwellized"];

    [Theory]
    [MemberData(nameof(Filters))]
    public void An_opaque_call_with_no_state_is_no_fault(string name) =>
        Audits.AreClean(Audits.OfLooks(Audits.Create(name, new Rigged { Push = a => 0.2 * Math.Sin(a) })));

    [Theory]
    [MemberData(nameof(Filters))]
    public void A_call_with_hidden_state_in_the_transition_is_found_once(string name)
    {
        int calls = 0;
        var model = new Rigged { Push = _ => 1e-7 * calls++ };
        IReadOnlyList<AuditFinding> findings = Audits.OfLooks(Audits.Create(name, model));
        AuditFinding finding = Audits.Is(findings, Disagreement, "Move", "A");
        Assert.Equal(1, finding.Step);
        Assert.Contains("hidden state", finding.Remedy);
    }

    [Theory]
    [MemberData(nameof(Filters))]
    public void A_call_that_remembers_its_last_argument_in_a_sensor_is_found(string name)
    {
        double last = 0;
        double Lagging(double a)
        {
            double result = a + 1e-6 * last;
            last = a;
            return result;
        }

        var model = new Rigged { Lens = Lagging };
        Audits.Is(Audits.OfLooks(Audits.Create(name, model)), Disagreement, "Look", "Value");
    }

    // No hidden state shows, so only the comparison with generated code can find these.
    [Theory]
    [MemberData(nameof(Filters))]
    public void Generated_code_that_gives_another_value_is_found(string name)
    {
        var model = new Rigged { Push = Unfaithful(_ => 0), Lens = Unfaithful(a => a) };
        Rigged.IFilter filter = Audits.Create(name, model);
        IReadOnlyList<AuditFinding> findings = Audits.Of(filter, 1, _ =>
        {
            filter.Predict();
            filter.UpdateLook(1);
            filter.UpdateSum(1);
        });
        Assert.Equal(["Move", "Look", "Sum"], findings.Select(finding => finding.Method));
        Assert.All(findings, finding => Assert.StartsWith("the generated code disagrees", finding.Problem));
    }

    [Fact]
    public void Loops_that_draw_mixtures_and_log_likelihoods_are_compared_too()
    {
        IReadOnlyList<AuditFinding> Run(Sampler model)
        {
            var filter = new Sampler.ParticleFilter(model, Particles(2000));
            return Audits.Of(filter, 5, _ =>
            {
                filter.Predict(clears: false);
                filter.UpdateCluttered(0.5);
                filter.UpdateExponent(1.5);
                filter.UpdateNear([0.5]);
            });
        }

        Audits.AreClean(Run(new Sampler()));
        IReadOnlyList<AuditFinding> findings = Run(new Sampler { Lens = Unfaithful(a => a) });
        Assert.Equal(["Move", "Cluttered", "Near"], findings.Select(finding => finding.Method));
        Assert.All(findings, finding => Assert.Equal(Disagreement, finding.Kind));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-0.1)]
    [InlineData(0.11)]
    public void A_wrong_entry_of_a_hand_written_Jacobian_is_named(double coupling)
    {
        var model = new Handmade { Coupling = coupling };
        Handmade.IFilter[] filters =
        [
            new Handmade.Ekf(model),
            new Handmade.SquareRootEkf(model),
            new Handmade.InformationFilter(model),
        ];
        foreach (Handmade.IFilter filter in filters)
        {
            AuditFinding finding = Audits.Is(OfTicks(filter), Disagreement, "Move", "A");
            Assert.Matches(@"d A / d B is .*, but differences of the method give 0\.1\.", finding.Problem);
            Assert.Contains("MoveJacobian", finding.Remedy);
        }

        Audits.AreClean(OfTicks(new Handmade.Ukf(model)));
    }

    [Fact]
    public void A_small_error_does_not_hide_behind_the_one_on_the_diagonal() =>
        Audits.Is(OfTicks(new Handmade.Ekf(new Handmade { Persistence = 0.995 })), Disagreement, "Move", "B");

    [Fact]
    public void A_slope_written_on_purpose_for_a_staircase_is_no_fault() =>
        Audits.AreClean(OfTicks(new Handmade.Ekf(new Handmade())));

    private static IReadOnlyList<AuditFinding> OfTicks(Handmade.IFilter filter) => Audits.Of(filter, 30, k =>
        {
            filter.Predict();
            filter.UpdateTicks(5e6 + Math.Sin(k));
        });

    /// <summary>A function that is off by 3 whenever an audit runs the user's own method.</summary>
    private static Func<double, double> Unfaithful(Func<double, double> function) =>
        a => function(a) + (IsInPlainRun() ? 3 : 0);

    private static bool IsInPlainRun()
    {
        IEnumerable<StackFrame> nearby = new StackTrace().GetFrames().Take(8);
        return nearby.Any(frame => frame.GetMethod()?.DeclaringType == typeof(PlainMethod));
    }
}
