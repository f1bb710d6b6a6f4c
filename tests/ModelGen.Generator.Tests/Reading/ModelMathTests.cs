namespace ModelGen.Generator.Tests;

/// <summary>Each way to call the helpers gives what the method does as plain C#, with the right slopes.</summary>
public class ModelMathTests
{
    private const string Tables = """
        public double[] Xs { get; set; } = [.. Enumerable.Range(0, 300).Select(i => -2 + i * i / 22000.0)];
        static readonly double[] Ys = [.. Enumerable.Range(0, 300).Select(i => Math.Sin(i / 40.0))];
        readonly double[] other = [.. Enumerable.Range(0, 300).Select(i => i / 100.0 - 1)];
        readonly double[][] rows = [[-1, 0, 2], [-2, 1, 1.5]];
        readonly List<double> list = [1, 4, 2];
        readonly System.Collections.Immutable.ImmutableArray<double> fixedXs = [-1, 0.5, 2];
        static ReadOnlySpan<double> Long => [-2.5, -2, -1.5, -1, 0, 0.25, 0.5, 1, 2, 2.5];
        """;

    private const string Rates = """
        readonly Func<double, double> stored = x => -0.3 * x;
        readonly double[] xs = [-1, 0, 2];
        record struct Outer((double A, double B) Inner, double C);
        [InlineArray(2)] struct Two { double first; }
        S Rate(S s) => new(s.B, -gain * Math.Sin(s.A), s.A * s.B);
        static double Decay(double x) => -x * x * x / 10;
        """;

    private const string Matrices = """
        public double[,] F { get; set; } = { { 1, 2, 3 }, { 0.5, -1, 0 }, { 4, 0.25, 2 } };
        static readonly double[,] H = { { 1, 2, 3 }, { -1, 0, 0.5 } };
        readonly double[][,] modes = [new double[,] { { 2 } }, new double[,] { { -3 } }];
        record struct Pair(double X, double Y);
        [InlineArray(2)] struct Two { double first; }
        """;

    [Fact]
    public void Tables_of_every_origin_are_interpolated() =>
        Agree(
            Tables,
            "return new(ModelMath.Interpolate(Xs, Ys, s.A), ModelMath.Interpolate(Ys.AsSpan(0, 50), Xs.AsSpan(9..59), s.B), ModelMath.Interpolate(Xs, Ys, u));",
            "return new(ModelMath.Interpolate([-1, 0, 2], [3, 1, 5], s.A), ModelMath.Interpolate(Long, Long, s.B * s.C), ModelMath.Interpolate(Long, [1, 5, 2, 4, 3, 0, 9, 7, 8, 6], s.C));",
            "return new(ModelMath.Interpolate(fixedXs.AsSpan(), [s.B, u, s.B * s.C], s.A), ModelMath.Interpolate([-gain, s.A / 4, 2], list.ToArray().AsSpan(0, 3), s.B), ModelMath.Interpolate([0, 1], [2, 4], 3));",
            "return s with { A = ModelMath.Interpolate(s.B > 0 ? Xs : other, Ys, s.A), B = ModelMath.Interpolate(rows[k % 2], rows[s.C > 0 ? 1 : 0], s.B) };",
            "double x = s.A; for (int i = 0; i < k; i++) x += 0.3 * ModelMath.Interpolate(Xs, Ys, x); return s with { A = x };",
            "return s with { A = s.B > 9 ? ModelMath.Interpolate([2, 1], [], s.A) : Math.Sqrt(2 + ModelMath.Interpolate(x: Math.Sin(s.A), ys: Ys, xs: Xs)) };"
        );

    [Fact]
    public void Rates_of_every_form_are_integrated() =>
        Agree(
            Rates,
            "return ModelMath.RungeKutta4(Rate, s, 0.1 * u);",
            "return ModelMath.RungeKutta4(x => Rate(x) with { C = u * s.C }, s, 0.2, steps: k + 1);",
            "return ModelMath.RungeKutta4(Rate, s, 0.05 * k, k);",
            "return ModelMath.RungeKutta4(Rate, s, 0.3, 400);",
            "return ModelMath.RungeKutta4(Rate, s, 0.1 * s.C, s.A > 0 ? 2 : 3);",
            "Outer Local(Outer o) => new((o.C, u), -o.Inner.A); var r = ModelMath.RungeKutta4(Local, new Outer((s.A, s.B), s.C), 0.5, 3); return new(r.Inner.A, r.Inner.B, r.C);",
            "var (a, b) = ModelMath.RungeKutta4(p => (p.B, -p.A), (s.A, s.B), 0.4, 2); return new(a, b, ModelMath.RungeKutta4(Decay, s.C, 0.5, k + 1));",
            "return s with { A = ModelMath.RungeKutta4(x => ModelMath.RungeKutta4(Decay, x, 0.1, k + 1), s.A, 0.2, k + 1) };",
            "double calls = 0; double a = ModelMath.RungeKutta4(x => ++calls * ModelMath.Interpolate(xs, [1, 0, 3], x), s.A, 0.01, k + 1); return new(a, calls, s.C);",
            "Two t = default; t[0] = s.A; t[1] = s.B; t = ModelMath.RungeKutta4(x => { x[0] = -x[1]; return x; }, t, 0.1, k + 1); return new(t[0], t[1], 0);",
            "return s with { A = s.B > 0 ? ModelMath.RungeKutta4(stored, s.A, 0.2, k + 1) : s.A };"
        );

    [Fact]
    public void Matrices_of_every_origin_multiply_in_the_order_of_the_fields() =>
        Agree(
            Matrices,
            "return ModelMath.Multiply(F, s);",
            "var p = ModelMath.Multiply<S, Pair>(H, s); return new(p.X, p.Y, ModelMath.Multiply(modes[s.A > 0 ? 1 : 0], s.C));",
            "return ModelMath.Multiply(new double[,] { { 1, u, 0 }, { 0, s.A, u }, { 0, 0, gain } }, s);",
            "var (p, z) = ModelMath.Multiply(F, (new Pair(s.A, s.B), s.C)); return new(p.X, p.Y, z);",
            "var (t, z) = ModelMath.Multiply<S, (Two, double)>(F, s); return new(t[0], t[1], z);",
            "return s.A > 9 ? ModelMath.Multiply(new double[1, 2], s) : s;"
        );

    [Theory]
    [InlineData("⟦ModelMath.RungeKutta4(p => p, (s.A, k), 1)⟧.A", "a 'int' as part of a vector")]
    [InlineData("⟦ModelMath.RungeKutta4(p => p, 1f, 1)⟧", "made only of doubles")]
    [InlineData("⟦ModelMath.Multiply<S, (double, bool)>(new double[2, 3], s)⟧.Item1", "made only of doubles")]
    public void A_vector_must_be_made_of_doubles(string expression, string message) =>
        DiagnosticTests.Reports(
            "MG0008",
            Oracle.Model($"return s with {{ A = {expression} }};").Split("public static class Probe")[0] + "}",
            message
        );

    [Fact]
    public void A_covariance_that_is_written_as_new_is_still_a_span() =>
        new Build(Oracle.Model("return n.Normal(s, new(q));", "readonly double[] q = new double[9];")).Emit();

    private static void Agree(string members, params string[] bodies)
    {
        string faults = new Build([.. bodies.Select((body, i) => Oracle.Model(body, members, $"Case{i}"))]).Run();
        Assert.True(faults.Length == 0, faults);
    }
}
