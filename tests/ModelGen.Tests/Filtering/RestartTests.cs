using ModelGen.Auditing;

namespace ModelGen.Tests;

/// <summary>Its inputs have the names of the constructors' own parameters.</summary>
[StateSpaceModel(Every.Filter | Filters.Grid | Filters.RaoBlackwellized, AdvancedSampling = true, KeepSampled = ["A"])]
public partial class FirstFix
{
    public double Scale { get; set; } = 1;

    [Initial]
    public Pair Start(Pair model, Noise n, double options = 0.5, int count = 0, bool axes = false) =>
        new(n.Normal(model.A + count, Scale * options), n.Normal(axes ? -model.B : model.B, 2 * options));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(x.A, 0.5), n.Normal(x.B, 0.5));

    [Measurement]
    public double Sum(Pair x, Noise n) => n.Normal(x.A + x.B, 1);
}

[StateSpaceModel(Every.Filter | Filters.Grid)]
public partial class Averaged
{
    [Initial]
    public double Start(ReadOnlySpan<double> fixes, double[] widths, double[][] shifts, Noise n)
    {
        double sum = 0;
        foreach (double fix in fixes)
        {
            sum += fix;
        }

        return n.Normal(sum / fixes.Length + shifts[0][0], widths[widths.Length - 1]);
    }

    [Transition]
    public double Move(double x, Noise n) => n.Normal(x, 1);
}

[StateSpaceModel(Filters.Ekf)]
public partial class Clipped
{
    [Initial]
    public double Start(double guess, Noise n) => Math.Max(0, n.Normal(guess, 1));

    [Transition]
    public double Move(double x, Noise n) => n.Normal(x, 1);
}

public class RestartTests
{
    private const int Count = 20_000;

    private static readonly Pair First = new(1, -2);

    private static readonly GridAxis Axis = new(-12, 12, 121);

    public static TheoryData<string> Kinds =>
        ["ekf", "ukf", "square root", "information", "grid", "particles", "guided", "marginalised"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_filter_starts_from_its_inputs_and_restarts_from_new_ones(string kind)
    {
        FirstFix.IFilter filter = Create(kind, new FirstFix());
        IsNormal(filter, First, stdDev: 0.5);

        Step(filter);
        filter.Restart(new Pair(-3, 4), 0.7, count: 2, axes: true);
        IsNormal(filter, new Pair(-1, -4), stdDev: 0.7);
        Assert.Equal(0, filter.LogLikelihood);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_reset_repeats_the_latest_inputs_with_the_parameters_of_now(string kind)
    {
        var model = new FirstFix();
        FirstFix.IFilter filter = Create(kind, model);
        filter.Restart(new Pair(-3, 4), 0.7);
        string restarted = Fingerprint(filter);

        Step(filter);
        filter.Reset(First, new Pair(1, 1));
        filter.Reset();
        Assert.Equal(restarted, Fingerprint(filter));

        model.Scale = 2;
        filter.Reset();
        Near(1.4, filter.StdDev.A, Sigmas * 1.4 / Math.Sqrt(2 * Count));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_bad_input_changes_neither_the_estimate_nor_what_a_reset_repeats(string kind)
    {
        FirstFix.IFilter filter = Create(kind, new FirstFix());
        string atFirst = Fingerprint(filter);
        Step(filter);
        string before = Fingerprint(filter);

        ArgumentException error = Assert.Throws<ArgumentException>(() => filter.Restart(new Pair(5, double.NaN)));
        Assert.Contains("'model.B' is NaN", error.Message);
        Assert.Throws<FilterException>(() => filter.Restart(new Pair(5, 5), options: -1));
        Assert.Equal(before, Fingerprint(filter));

        filter.Reset();
        Assert.Equal(atFirst, Fingerprint(filter));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_load_or_a_copy_leaves_a_filter_its_own_inputs(string kind)
    {
        FirstFix.IFilter source = Create(kind, new FirstFix());
        source.Restart(new Pair(-3, 4));
        using var stream = new MemoryStream();
        source.Save(stream);
        stream.Position = 0;

        foreach (
            Action<FirstFix.IFilter> take in (Action<FirstFix.IFilter>[])[f => f.Load(stream), f => f.CopyFrom(source)]
        )
        {
            FirstFix.IFilter filter = Create(kind, new FirstFix());
            string atFirst = Fingerprint(filter);
            take(filter);
            Assert.Equal(Fingerprint(source), Fingerprint(filter));

            filter.Reset();
            Assert.Equal(atFirst, Fingerprint(filter));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Restarts_and_resets_allocate_nothing(string kind)
    {
        FirstFix.IFilter filter = Create(kind, new FirstFix(), count: 100);
        AllocatesNothing(() =>
        {
            filter.Restart(First);
            filter.Reset();
        });
    }

    [Fact]
    public void Spans_and_arrays_are_repeated_as_they_were_given()
    {
        double[] fixes = [1, 2, 6];
        double[] widths = [9, 0.5];
        double[][] shifts =
        [
            [1],
        ];
        var model = new Averaged();
        Averaged.IFilter[] filters =
        [
            new Averaged.Ekf(model, fixes, widths, shifts),
            new Averaged.Ukf(model, fixes, widths, shifts),
            new Averaged.GridFilter(model, fixes, widths, shifts, Axis),
            new Averaged.ParticleFilter(model, fixes, widths, shifts, Particles(Count)),
        ];
        (fixes[0], widths[1], shifts[0][0]) = (-5, 2, 0);
        foreach (Averaged.IFilter filter in filters)
        {
            filter.Reset();
            Near(4, filter.Mean, Sigmas * 0.5 / Math.Sqrt(Count));
            Near(0.5, filter.StdDev, Sigmas * 0.5 / Math.Sqrt(2 * Count));

            filter.Restart([-2], [1], shifts);
            Assert.Throws<FilterException>(() => filter.Restart([double.NaN, 1], [3], shifts));
            filter.Reset();
            Near(-2, filter.Mean, Sigmas / Math.Sqrt(Count));
            Near(1, filter.StdDev, Sigmas / Math.Sqrt(2 * Count));
        }

        AllocatesNothing(() => filters[0].Restart(fixes, widths, shifts));
    }

    [Fact]
    public void An_audit_judges_the_initial_method_at_the_latest_inputs()
    {
        var filter = new Clipped.Ekf(new Clipped(), guess: 10);
        Audits.AreClean(Audits.Of(filter, steps: 1, _ => filter.Predict()));

        filter.Restart(guess: -0.1);
        IReadOnlyList<AuditFinding> findings = Audits.Of(filter, steps: 1, _ => filter.Predict());
        Audits.Is(findings, AuditFindingKind.FlatSpot, "Start", "Value");
    }

    [Fact]
    public void A_bank_takes_and_repeats_inputs_for_each_track()
    {
        Pair[] fixes = [new(1, 2), new(3, 4), new(5, 6)];
        var bank = new FirstFix.EkfBank(new FirstFix(), fixes, 0.5, 0, false, 3);
        Pair[] Means() => [.. Enumerable.Range(0, 3).Select(bank.Mean)];
        Assert.Equal(fixes, Means());

        bank.Restart(track: 2, new Pair(7, 8), 3, 1, true);
        Pair[] expected = [new(1, 2), new(3, 4), new(8, -8)];
        Assert.Equal(expected, Means());

        fixes[0] = default;
        bank.UpdateSum([0, 0, 0]);
        bank.Reset(track: 1);
        Assert.Equal(expected[1], bank.Mean(1));
        Assert.NotEqual(expected[0], bank.Mean(0));

        bank.Reset();
        Assert.Equal(expected, Means());
        Assert.Equal([0.5, 0.5, 3], Enumerable.Range(0, 3).Select(track => bank.StdDev(track).A));
        Assert.Equal([0, 0, 0], Enumerable.Range(0, 3).Select(bank.LogLikelihood));
        AllocatesNothing(() => bank.Restart(fixes, 0.5, 0, false));
    }

    [Fact]
    public void A_bad_input_for_the_last_track_changes_no_track()
    {
        var bank = new FirstFix.EkfBank(new FirstFix(), First, 0.5, 0, false, 3);
        bank.UpdateSum([1, 2, 3]);
        Pair[] Means() => [.. Enumerable.Range(0, 3).Select(bank.Mean)];
        Pair[] before = Means();

        void Restart(params double[] widths) => bank.Restart(new Pair(9, 9), widths, 0, false);
        Assert.Contains("'options[2]'", Assert.Throws<ArgumentException>(() => Restart(1, 1, double.NaN)).Message);
        Assert.Contains("has 2 elements, but needs 3", Assert.Throws<ArgumentException>(() => Restart(1, 1)).Message);
        Assert.Throws<FilterException>(() => Restart(1, 1, -1));
        Assert.Throws<FilterException>(() => bank.Restart(0, new Pair(9, 9), -1, 0, false));
        Assert.Throws<ArgumentOutOfRangeException>(() => bank.Restart(3, new Pair(9, 9), 1, 0, false));
        Assert.Equal(before, Means());

        bank.Reset();
        Assert.Equal([First, First, First], Means());
    }

    [Fact]
    public void A_track_keeps_a_span_of_its_own_until_all_are_restarted()
    {
        double[][] shifts =
        [
            [0],
        ];
        var bank = new Averaged.EkfBank(new Averaged(), [1, 3], [1], shifts, count: 2);
        bank.Restart(1, [5, 6, 7], [2], shifts);
        bank.Reset();
        Assert.Equal((2, 6, 1, 2), (bank.Mean(0), bank.Mean(1), bank.StdDev(0), bank.StdDev(1)));

        bank.Restart([4], [3], shifts);
        bank.Reset();
        Assert.Equal((4, 4, 3, 3), (bank.Mean(0), bank.Mean(1), bank.StdDev(0), bank.StdDev(1)));
    }

    private static FirstFix.IFilter Create(string kind, FirstFix model, int count = Count)
    {
        ParticleOptions options = Particles(count);
        ParticleOptions guided = options with { Proposal = Proposal.LocallyOptimal, Auxiliary = true, History = 2 };
        return kind switch
        {
            "ekf" => new FirstFix.Ekf(model, First),
            "ukf" => new FirstFix.Ukf(model, First),
            "square root" => new FirstFix.SquareRootEkf(model, First),
            "information" => new FirstFix.InformationFilter(model, First),
            "grid" => new FirstFix.GridFilter(model, First, 0.5, 0, false, Axis, Axis) { MaxThreads = 1 },
            "particles" => new FirstFix.ParticleFilter(model, First, 0.5, 0, false, options),
            "guided" => new FirstFix.ParticleFilter(model, First, 0.5, 0, false, guided),
            _ => new FirstFix.RaoBlackwellizedFilter(model, First, 0.5, 0, false, options),
        };
    }

    private static void Step(FirstFix.IFilter filter)
    {
        filter.UpdateSum(0.3);
        filter.Predict();
    }

    private static void IsNormal(FirstFix.IFilter filter, Pair mean, double stdDev)
    {
        double error = Sigmas * stdDev / Math.Sqrt(Count);
        Near(mean.A, filter.Mean.A, error);
        Near(mean.B, filter.Mean.B, 2 * error);
        Near(stdDev, filter.StdDev.A, error);
        Near(2 * stdDev, filter.StdDev.B, 2 * error);
    }
}
