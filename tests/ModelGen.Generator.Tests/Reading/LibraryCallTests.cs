namespace ModelGen.Generator.Tests;

/// <summary>Queries, guards and vectors from .NET keep their meaning in generated code.</summary>
public class LibraryCallTests
{
    [Theory]
    [InlineData("return s with { C = Xs.Sum(x => x * s.A) + Xs.Max() + Xs.Average() };", "double[] Xs = [1, 2, 3];")]
    [InlineData("return s with { A = double.IsNaN(Math.Log(2, k / 3)) ? 1 : 0, B = Math.Log(1, 2 * k) };", "")]
    [InlineData("double[] x = [s.A, s.B, s.C]; return new(x.Max(), x.Min(), x.Average());", "")]
    [InlineData("double t = 0; foreach (int i in Enumerable.Range(0, k)) t += s.A * i; return s with { A = t };", "")]
    [InlineData(
        """
            double t = 0;
            foreach (var (i, x) in Xs.Index())
                t += s.A * i * x;
            return s with { A = t };
            """,
        "double[] Xs = [1, 2];"
    )]
    [InlineData(
        """
            return new(
                Ws.Min(w => double.Hypot(w.A - s.A, w.B)),
                Ws.Count(w => w.B > s.A) + Ws.Select(w => w.C * s.B).Average(),
                (Ws.All(w => w.A < s.C) ? 1 : 0)
                    + Ws.Max(w => Ws.Sum(v => v.A * w.B * s.C))
                    + Enumerable.Range(1, k).Select(i => i * 2).Sum(F)
            );
            """,
        """
            List<S> Ws = [new(1, 2, 3), new(-1, 0, 6)];

            double F(int i) => i * gain;
            """
    )]
    [InlineData(
        """
            double[] x = [Math.Sqrt(s.A), s.B];
            return new(
                double.IsNaN(x.Min()) ? 1 : 0,
                x.Max(),
                x.Any(v => v > 0 || x[2 - (int)Math.Ceiling(Math.Abs(s.B) / 3)] > 1) ? 1 : 0
            );
            """,
        ""
    )]
    public void A_query_means_the_loop_that_it_stands_for(string body, string members) => Oracle.Agrees(body, members);

    [Fact]
    public void Guards_and_flags_keep_their_meaning()
    {
        const string Members = "[Flags] enum Has { Drag = 1, Lift = 2, Spin = 4 } double[] Table = [1];";
        Oracle.Agrees(
            """
            ArgumentOutOfRangeException.ThrowIfNegative(k);
            ArgumentOutOfRangeException.ThrowIfGreaterThan(s.A, 3);
            ArgumentNullException.ThrowIfNull(Table);
            return s with { A = ((Has)k).HasFlag(Has.Drag | Has.Lift) ? s.B : s.C };
            """,
            Members
        );
        FilterException failure = Assert.Throws<FilterException>(() =>
            Oracle.Agrees("if (k == 3) ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(k, 3); return s;")
        );
        Assert.Contains("'Move' fails its check", failure.Message);
    }

    [Fact]
    public void Floats_are_computed_as_doubles()
    {
        string result = new Build(
            """
            using System.Numerics;
            [StateSpaceModel] public partial class M
            {
                public struct S { public Vector3 P; public float Speed; }
                [Initial] public S Start(Noise n) =>
                    new() { P = new Vector3(3, 4, 0), Speed = (float)n.Normal(2, 0.5) };
                [Transition] public S Move(S s, float dt, Noise n) =>
                    s with { P = s.P + Vector3.Normalize(s.P) * s.Speed * dt };
                [Measurement] public float Range(S s, Noise n) => (float)n.Normal(MathF.Sqrt(s.P.LengthSquared()), 1);
            }
            public static class Probe
            {
                public static string Run()
                {
                    var (m, f) = (new M(), new M.Ekf(new M()));
                    f.Predict(2);
                    bool meanIsRight = f.Mean.P.Y == 7.2f;
                    bool covarianceIsRight = Math.Abs(f.Covariance(0, 1) - 0.48) < 1e-14;
                    double nis = f.ScoreRange(11).Nis;
                    bool jacobianIsRight = m.CheckMoveJacobian(f.Mean, 2).IsCorrect;
                    return $"{f.Fields[1]} {meanIsRight} {covarianceIsRight} {nis:F6} {jacobianIsRight}";
                }
            }
            """
        ).Run();
        Assert.Equal($"P.Y True True {2.0:F6} True", result);
    }
}
