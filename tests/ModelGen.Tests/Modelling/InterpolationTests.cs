using ModelGen.Auditing;

namespace ModelGen.Tests;

/// <summary>A level that is read through a table.</summary>
[StateSpaceModel(
    Filters.Ekf
        | Filters.EkfBank
        | Filters.Ukf
        | Filters.SquareRootEkf
        | Filters.Information
        | Filters.Particle
        | Filters.Grid
        | Filters.RaoBlackwellized,
    AdvancedSampling = true
)]
public partial class Tabulated
{
    public record struct State(double Level, double Offset);

    public double[] Xs { get; set; } = [0, 1, 3, 4];

    public double[] Ys { get; set; } = [1, 3, 2, 6];

    [Initial]
    public State Start(Noise n) => new(n.Normal(2, 0.1), n.Normal(0, 0.1));

    [Transition]
    public State Move(State s, Noise n) =>
        new(n.Normal(ModelMath.Interpolate(Xs, Xs, s.Level), 0.1), n.Normal(s.Offset, 0.1));

    [Measurement]
    public double Gauge(State s, Noise n) => n.Normal(ModelMath.Interpolate(Xs, Ys, s.Level) + s.Offset, 0.2);

    [Measurement]
    public double Given(State s, double[] xs, ReadOnlySpan<double> ys, Noise n) =>
        n.Normal(ModelMath.Interpolate(xs, ys, s.Level), 0.2);

    [Measurement]
    public double Written(State s, Noise n) => n.Normal(ModelMath.Interpolate([0, 1, 3, 4], [1, 3, 2, 6], s.Level), 1);

    /// <summary>At rest, its slopes come from power series.</summary>
    [Measurement]
    public double Delicate(State s, double rest, Noise n)
    {
        double gap = s.Level - rest;
        return n.Normal(ModelMath.Interpolate(Xs, Ys, s.Level) + Math.Sqrt(gap * gap) * gap, 1);
    }
}

public class InterpolationTests
{
    private static readonly Dictionary<string, Func<Tabulated, Tabulated.IFilter>> Makers = new()
    {
        ["ekf"] = model => new Tabulated.Ekf(model),
        ["ukf"] = model => new Tabulated.Ukf(model),
        ["square root"] = model => new Tabulated.SquareRootEkf(model),
        ["information"] = model => new Tabulated.InformationFilter(model),
        ["grid"] = model => new Tabulated.GridFilter(model, new GridAxis(1, 3, 31), new GridAxis(-1, 1, 31)),
        ["particles"] = model => new Tabulated.ParticleFilter(model, Particles(4000)),
        ["guided"] = model => new Tabulated.ParticleFilter(
            model,
            Particles(4000) with
            {
                Proposal = Proposal.LocallyOptimal,
            }
        ),
        ["rao-blackwellized"] = model => new Tabulated.RaoBlackwellizedFilter(model, Particles(4000)),
    };

    public static TheoryData<string> Names => [.. Makers.Keys];

    public static TheoryData<double[], double[], string> BadTables =>
        new()
        {
            { [0, 2, 1], [0, 0, 0], "sorted" },
            { [0, 1, 1], [0, 0, 0], "sorted" },
            { [0, double.NaN, 1], [0, 0, 0], "finite" },
            { [0, 1, double.PositiveInfinity], [0, 0, 0], "finite" },
            { [0, 1, 2], [0, 0], "unequal" },
            { [0], [0], "2 rows" },
            { [], [], "2 rows" },
            { null!, null!, "2 rows" },
        };

    [Theory]
    [InlineData(-1, -1, 2)]
    [InlineData(0, 1, 2)]
    [InlineData(0.5, 2, 2)]
    [InlineData(1, 3, -0.5)]
    [InlineData(3, 2, 4)]
    [InlineData(4, 6, 4)]
    [InlineData(6, 14, 4)]
    public void The_line_goes_on_past_the_ends_and_a_knot_has_the_slope_to_its_right(double x, double y, double slope)
    {
        var model = new Tabulated();
        var state = new Tabulated.State(x, 0);
        Assert.Equal(y, model.Gauge(state, Noise.None));

        double[] jacobian = new double[2];
        model.GaugeJacobian(state, jacobian);
        Close([slope, 1], jacobian);
        model.WrittenJacobian(state, jacobian);
        Close([slope, 0], jacobian);
        model.DelicateJacobian(state, rest: x, jacobian);
        Close([slope, 0], jacobian);
        Assert.True(model.CheckGaugeJacobian(state).IsCorrect);
        Assert.True(model.CheckDelicateJacobian(state, rest: x).IsCorrect);
    }

    [Fact]
    public void Every_knot_of_a_table_of_any_length_is_exact_and_is_found_in_every_lane()
    {
        var random = new Random(1);
        for (int rows = 2; rows <= 70; rows++)
        {
            double[] xs = [.. Enumerable.Range(0, rows).Select(i => i + 0.9 * random.NextDouble())];
            double[] ys = [.. xs.Select(_ => random.NextDouble())];
            Assert.Equal(ys, xs.Select(x => ModelMath.Interpolate(xs, ys, x)));

            double[] points = [.. xs, .. xs.Select(Math.BitDecrement), double.NaN, double.PositiveInfinity];
            foreach (double[] chunk in points.Chunk(System.Numerics.Vector<double>.Count))
            {
                double[] lanes = [.. chunk, .. new double[System.Numerics.Vector<double>.Count]];
                var found = CompilerServices.LaneMath.FindKnot(xs, new System.Numerics.Vector<double>(lanes));
                Assert.All(chunk, (x, lane) => Assert.Equal(Math.Max(0, xs.Count(knot => knot <= x) - 1), found[lane]));
            }

            for (int swapped = 1; swapped < rows; swapped++)
            {
                double[] unsorted = [.. xs];
                unsorted.AsSpan(swapped - 1, 2).Reverse();
                Assert.Throws<ArgumentException>("xs", () => ModelMath.Interpolate(unsorted, ys, 0));
            }
        }
    }

    // All the mass is on the segment y = 3.5 − x / 2, where the model is linear.
    [Theory]
    [MemberData(nameof(Names))]
    public void Every_filter_gives_the_exact_posterior_within_one_segment(string name)
    {
        Tabulated.IFilter filter = Makers[name](new Tabulated());
        using (FilterAudit audit = filter.StartAuditing())
        {
            filter.Predict();
            filter.UpdateGauge(2.7);
            Audits.AreClean(audit.Findings);
        }

        const double Prior = 0.02;
        double gain = -0.5 * Prior / (0.25 * Prior + Prior + 0.04);
        double tolerance = filter is ParticleFilter<Tabulated.State> particles
            ? Sigmas * Math.Sqrt(Prior / particles.EffectiveSampleSize)
            : 1e-7;
        Near(2 + gain * (2.7 - 2.5), filter.Mean.Level, tolerance);
        AllocatesNothing(() => filter.UpdateGauge(2.5));
    }

    [Theory]
    [MemberData(nameof(BadTables))]
    public void A_bad_table_is_a_clear_error_that_changes_nothing(double[] xs, double[] ys, string message)
    {
        Assert.Throws<ArgumentException>(() => ModelMath.Interpolate(xs, ys, 0.5));
        foreach (Func<Tabulated, Tabulated.IFilter> make in Makers.Values)
        {
            var model = new Tabulated();
            Tabulated.IFilter filter = make(model);
            string before = Fingerprint(filter);
            Assert.Contains(message, Assert.Throws<ArgumentException>(() => filter.UpdateGiven(1, xs, ys)).Message);

            (model.Xs, model.Ys) = (xs, ys);
            Assert.Contains(message, Assert.Throws<FilterException>(() => filter.UpdateGauge(1)).Message);
            if (message != "unequal")
            {
                Assert.Contains(message, Assert.Throws<FilterException>(filter.Predict).Message);
            }

            Assert.Equal(before, Fingerprint(filter));
        }

        var bank = new Tabulated.EkfBank(new Tabulated { Xs = xs, Ys = ys }, 1);
        Assert.Equal(1, bank.UpdateGauge([1.0]));
        Assert.Contains(message, bank.Failure(0));
    }
}
