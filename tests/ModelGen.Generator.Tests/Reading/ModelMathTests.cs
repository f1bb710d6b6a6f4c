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
            "return new(Interpolate(Xs, Ys, s.A), Interpolate(Ys.AsSpan(0, 50), Xs.AsSpan(9..59), s.B), 0);",
            "return new(Interpolate([-1, 0, 2], [3, 1, 5], s.A), Interpolate(Long, Long, s.B * s.C), 0);",
            "return new(Interpolate(Long, [1, 5, 2, 4, 3, 0, 9, 7, 8, 6], s.C), Interpolate(Xs, Ys, u), 0);",
            """
            double a = Interpolate(fixedXs.AsSpan(), [s.B, u, s.B * s.C], s.A);
            double b = Interpolate([-gain, s.A / 4, 2], list.ToArray().AsSpan(0, 3), s.B);
            return new(a, b, Interpolate([0, 1], [2, 4], 3));
            """,
            """
            double a = Interpolate(s.B > 0 ? Xs : other, Ys, s.A);
            return new(a, Interpolate(rows[k % 2], rows[s.C > 0 ? 1 : 0], s.B), 0);
            """,
            """
            double[] local = s.A > 0 ? [0, 1, 2] : new double[] { -1, 0, 5 };
            return s with { B = Interpolate(local, stackalloc double[] { 1, gain, 0 }, s.B) };
            """,
            "for (int i = 0; i < k; i++) s.A += 0.3 * Interpolate(Xs, Ys, s.A); return s;",
            """
            if (s.B > 9) s.C = Interpolate([2, 1], [], s.A);
            return s with { A = Math.Sqrt(2 + Interpolate(x: Math.Sin(s.A), ys: Ys, xs: Xs)) };
            """
        );

    [Fact]
    public void Rates_of_every_form_are_integrated() =>
        Agree(
            Rates,
            "return RungeKutta4(Rate, s, 0.1 * u);",
            "return RungeKutta4(x => Rate(x) with { C = u * s.C }, s, 0.2, steps: k + 1);",
            "return RungeKutta4(Rate, s, 0.05 * k, k);",
            "return RungeKutta4(x => Rate(x) with { C = Interpolate(xs, xs, x.A) + xs[1] * x.B }, s, 0.3, 250);",
            "return RungeKutta4(Rate, s, 0.1 * s.C, s.A > 0 ? 2 : 3);",
            "return RungeKutta4(x => x.A < 99 ? Rate(x) : throw new ArgumentException(), s, 0.1, k + 1);",
            "return s.A < 99 ? s : RungeKutta4<S>(x => throw new ArgumentException(), s, 0.1, k + 1);",
            """
            Outer Local(Outer o) => new((o.C, u), -o.Inner.A);
            Outer end = RungeKutta4(Local, new Outer((s.A, s.B), s.C), 0.5, 3);
            return new(end.Inner.A, end.Inner.B, end.C);
            """,
            """
            var (a, b) = RungeKutta4(p => (p.B, -p.A), (s.A, s.B), 0.4, 2);
            return new(a, b, RungeKutta4(Decay, s.C, 0.5, k + 1));
            """,
            "return s with { A = RungeKutta4(x => RungeKutta4(Decay, x, 0.1, k + 1), s.A, 0.2, k + 1) };",
            """
            double calls = 0;
            double a = RungeKutta4(x => ++calls * Interpolate(xs, [1, 0, 3], x), s.A, 0.01, k + 1);
            return new(a, calls, s.C);
            """,
            """
            Two two = default;
            (two[0], two[1]) = (s.A, s.B);
            two = RungeKutta4(x => { x[0] = -x[1]; return x; }, two, 0.1, k + 1);
            return new(two[0], two[1], 0);
            """,
            "return s with { A = s.B > 0 ? RungeKutta4(stored, s.A, 0.2, k + 1) : s.A };"
        );

    [Fact]
    public void Matrices_of_every_origin_multiply_in_the_order_of_the_fields() =>
        Agree(
            Matrices,
            "return Multiply(F, s);",
            "var p = Multiply<S, Pair>(H, s); return new(p.X, p.Y, Multiply(modes[s.A > 0 ? 1 : 0], s.C));",
            "return Multiply(new double[,] { { 1, u, 0 }, { 0, s.A, u }, { 0, 0, gain } }, s);",
            "var (p, z) = Multiply(F, (new Pair(s.A, s.B), s.C)); return new(p.X, p.Y, z);",
            "var (t, z) = Multiply<S, (Two, double)>(F, s); return new(t[0], t[1], z);",
            "var v = Multiply<S, ModelGen.Geometry.Vector3d>(F, s); return new(v.X, v.Y, v.Z);",
            "return s.A > 9 ? Multiply(new double[1, 2], s) : s;"
        );

    [Theory]
    [InlineData("⟦ModelMath.RungeKutta4(p => p, (x, 1), 1)⟧.x", "a 'int' as part of a vector")]
    [InlineData("⟦ModelMath.RungeKutta4(p => p, 1f, 1)⟧", "made only of doubles")]
    [InlineData("⟦ModelMath.RungeKutta4(p => p, (x, default(ModelGen.Geometry.Rotation)), 1)⟧.x", "Rotation.Exp")]
    [InlineData("⟦ModelMath.Multiply<double, (double, bool)>(new double[2, 1], x)⟧.Item1", "made only of doubles")]
    public void A_vector_must_be_made_of_doubles(string expression, string message) =>
        DiagnosticTests.Reports(
            "MG0008",
            $$"""
            [StateSpaceModel]
            partial class M
            {
                [Initial] double Start(Noise n) => 0;
                [Transition] double Move(double x, Noise n) => {{expression}};
            }
            """,
            message
        );

    [Fact]
    public void A_covariance_that_is_written_as_new_is_still_a_span() =>
        new Build(Oracle.Model("return n.Normal(s, new(q));", "readonly double[] q = new double[9];")).Emit();

    private static void Agree(string members, params string[] bodies)
    {
        string Source(string body, int i) =>
            "using static ModelGen.ModelMath;" + Oracle.Model(body, members, $"Case{i}");
        string faults = new Build([.. bodies.Select(Source)]).Run();
        Assert.True(faults.Length == 0, faults);
    }
}
