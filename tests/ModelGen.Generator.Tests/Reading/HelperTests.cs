namespace ModelGen.Generator.Tests;

/// <summary>Helpers and their structs must mean, in every generated form, what they mean as plain C#.</summary>
public class HelperTests
{
    [Theory]
    [InlineData(
        """
            Split(s.A, out double whole, out var part);
            Swap(ref whole, ref part);
            Swap(ref whole, ref whole);
            return new(whole + Norm(in s), part, Sum(s.B, s.C, u) + Sum());
            """,
        """
            static void Split(double x, out double whole, out double part)
            {
                whole = Math.Floor(x);
                part = x - whole;
            }

            static void Swap<T>(ref T a, ref T b) => (a, b) = (b, a);

            static double Norm(in S s) => s.A * s.B;

            static double Sum(params ReadOnlySpan<double> xs)
            {
                double t = 0;
                foreach (var x in xs)
                    t += x;
                return t;
            }
            """
    )]
    [InlineData(
        """
            return new(
                Drag * s.A + Limit,
                Twice + Shared[k] + Tuning.Inner.A * s.B,
                (Options?.Scale ?? 2) + (Absent?.Scale ?? 3) + (Absent is null ? gain : Absent.Scale) + Clamped
            );
            """,
        """
            const double Drag = 0.3;
            static readonly double Limit = Math.Sqrt(2);
            static readonly int[] Shared = [1, 2, 3, 4, 5, 6, 7];
            double Twice => 2 * gain;
            double Clamped
            {
                get => Math.Min(field, 1);
            } = 4;
            (S Inner, int Count) Tuning = (new(1, 2, 3), 4);

            public class Opts
            {
                public double Scale { get; set; } = 0.5;
            }

            Opts? Options = new();
            Opts? Absent = null;
            """
    )]
    [InlineData(
        """
            int i = (int)(s.A + 3);
            return new(
                i < Row.Length ? Row[i] * s.B : -1,
                Grid[i % 2, k % 3] + Jagged[i % 2][k % 2] + Marks[i % 2].B + Levels[^(1 + i % 2)],
                Open[i % 2] ? Bytes[k % 2] + Slice(Row.AsSpan(1)) : Lookup[k % 2]
            );
            """,
        """
            double[] Row = [1, 2, 3];
            float[,] Grid =
            {
                { 1, 2, 3 },
                { 4, 5, 6 },
            };
            double[][] Jagged =
            [
                [1, 2],
                [3, 4, 5],
            ];
            S[] Marks = [new(1, 2, 3), new(4, 5, 6)];
            List<double> Levels = [7, 8];
            bool[] Open = [true, false];
            byte[] Bytes = [200, 3];
            Dictionary<int, double> Lookup = new() { [0] = 1, [1] = 5 };

            static double Slice(ReadOnlySpan<double> xs) => xs[0];
            """
    )]
    [InlineData(
        """
            double best = 1e9;
            foreach (var (a, b, _) in Marks)
                best = Math.Min(best, double.Hypot(s.A - a, s.B - b));
            int at = (int)Math.Abs(s.C);
            while (Walls[at] == 0)
                at++;
            return new(best, at, 0);
            """,
        """
            List<S> Marks = [new(1, 2, 3), new(-1, 0, 6)];
            int[] Walls = [0, 1, 0, 0, 0, 1];
            """
    )]
    [InlineData(
        """
            var v = new V(s.A, s.B);
            v = Rk4(v, u / 4, x => new V(x.Y, -Math.Sin(x.X) * gain));
            v += Rk4(v, 0.1, Spin);
            v.Grow();
            V w = 2.0;
            return new(v.X, (-v).Y + w.Length, v.Dot(w) + v[k % 2]);
            """,
        """
            struct V(double x, double y)
            {
                private double _y = y;
                public double X => x;
                public readonly double Y => _y;
                public double Length => Math.Sqrt(Dot(this));
                public double this[int i] => i == 0 ? X : Y;

                public void Grow()
                {
                    x *= 2;
                    _y += 1;
                }

                public double Dot(V o) => X * o.X + Y * o.Y;

                public static V operator +(V a, V b) => new(a.X + b.X, a.Y + b.Y);

                public static V operator -(V a) => -1 * a;

                public static V operator *(double c, V a) => new(c * a.X, c * a.Y);

                public static implicit operator V(double d) => new(d, d);
            }

            static V Spin(V v) => new(-v.Y, v.X);

            static V Rk4(V x, double h, Func<V, V> f)
            {
                V a = f(x),
                    b = f(x + h / 2 * a),
                    c = f(x + h / 2 * b),
                    d = f(x + h * c);
                return x + h / 6 * (a + 2 * b + 2 * c + d);
            }
            """
    )]
    [InlineData(
        """
            var box = new Box(s.A) { Inner = { B = s.B } };
            var (low, high) = box;
            Three t = default;
            t[0] = s.C;
            t[k % 3] += low;
            double sum = 0;
            foreach (double x in t)
                sum += x;
            Scale(t);
            return new(high, sum + t[0], box.Inner.B + Stored[k % 3]);
            """,
        """
            struct Box
            {
                public S Inner = new(1, 2, 3);
                readonly double low;
                public double High { get; init; }

                public Box(double x)
                    : this(x, x * x) { }

                Box(double l, double h)
                {
                    low = l;
                    High = h;
                }

                public void Deconstruct(out double l, out double h)
                {
                    l = low;
                    h = High;
                }
            }

            [InlineArray(3)]
            struct Three
            {
                double e;
            }

            Three Stored;

            static void Scale(Span<double> xs)
            {
                for (int i = 0; i < xs.Length; i++)
                    xs[i] *= 3;
            }
            """
    )]
    [InlineData(
        "return new(Square(s.A) + Square(k), Apply(new Doubler(), s.B), Square(s.C));",
        """
            static T Square<T>(T x)
                where T : System.Numerics.INumber<T> => x * x + T.One;

            interface IF
            {
                double Of(double x);
            }

            struct Doubler : IF
            {
                public double Of(double x) => 2 * x;
            }

            static double Apply<T>(T f, double x)
                where T : IF => f.Of(x);
            """
    )]
    public void Helpers_tables_and_structs_keep_their_meaning(string body, string members) =>
        Oracle.Agrees(body, members);

    [Fact]
    public void Helpers_in_another_file_may_use_their_private_state() =>
        Oracle.Agrees(
            "return new(s.A.Cubed() + s.B.Halved, Terrain.HeightAt(s.B), Units.Convert(s.C) + Wheel.Travel(s.A));",
            """
            Terrain Terrain = new(2);
            Wheel Wheel = new(0.3);
            """,
            """
            static class Extensions
            {
                public static double Cubed(this double x) => x * x * x;

                extension(double x)
                {
                    public double Halved => x / 2;
                }
            }

            class Terrain(double relief)
            {
                private readonly double[] heights = [1, 4, 9, 16];
                private double Base { get; } = 3;

                public double HeightAt(double x) => Base + relief * heights[(int)Math.Abs(x)] * x;
            }

            static class Units
            {
                private static readonly double Factor = Math.Sqrt(3);

                public static double Convert(double x) => Factor * x;
            }

            readonly struct Wheel
            {
                private readonly double radius;

                public Wheel(double radius) => this.radius = radius;

                public double Travel(double angle) => radius * angle;
            }
            """
        );

    [Fact]
    public void A_virtual_helper_runs_its_override() =>
        Oracle.Agrees(
            "return new(s.A > 0 ? Force.At(s.A) * s.B : 0, Curve(s.B), Force.Pull(s).C);",
            """
            public class Field
            {
                public virtual double At(double x) => 0;

                public virtual S Pull(S s) => s;
            }

            Field Force = new Well();
            Func<double, double> Curve = Math.Sin;

            class Well : Field
            {
                public override double At(double x) => x > 0 ? x * x * x : throw new InvalidOperationException();

                public override S Pull(S s) => new(0, 0, s.A * s.C);
            }
            """
        );
}
