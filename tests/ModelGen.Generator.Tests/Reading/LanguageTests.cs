namespace ModelGen.Generator.Tests;

/// <summary>Each body must mean, in every generated form, what it means as plain C#.</summary>
public class LanguageTests
{
    [Theory]
    [InlineData(
        """
            double x = s.A;
            x += s.B;
            x *= u;
            x -= s.C;
            x /= 2 + u * u;
            x++;
            --x;
            return new(x, x++ + x, x % 0.7);
            """
    )]
    [InlineData(
        """
            if (s.A > 0)
            {
                if (s.B > 0)
                    return s with { A = -s.A };
                s.C *= 2;
            }
            else if (u < 0)
                return default;
            else
                s.B = s.A * s.C;
            return s;
            """
    )]
    [InlineData(
        """
            double y;
            if (s.A < 1 && !(s.B > 0 || u > 1))
                y = s.C;
            else
                y = s.A * s.B;
            return new() { B = y, A = s.A > 0 ^ s.B > 0 ? 1 : 2 };
            """
    )]
    [InlineData(
        """
            switch (k)
            {
                case 0:
                case 1:
                    s.A = 1;
                    break;
                default:
                    s.C *= s.A;
                    break;
                case > 5 when s.B > 0:
                    return s;
                case 3:
                    if (s.A > 0)
                        break;
                    s.B = 7;
                    break;
            }
            return s with { A = s.A * 2 };
            """
    )]
    [InlineData(
        """
            return s switch
            {
                { A: > 1 and < 2 } => new(1, 2, 3),
                (var a, < 0, _) when a > u => new(a, a * a, 0),
                { B: not (>= 1 or < -1), C: var c } whole => whole with { A = c },
                _ => s,
            };
            """
    )]
    [InlineData(
        """
            var (a, b, _) = s;
            (a, b) = (b, a * b);
            (double p, (int q, double r)) = (a, (k, k));
            var t = (x: p, y: q + r);
            return new(t.x, t.Item2, (a, k) == (a, 3) ? b : 0);
            """
    )]
    [InlineData(
        """
            int i = (int)(s.A * 10);
            return new(
                i / 3 + i % 4 + 1 / 2 + k / 2,
                (i << 3 ^ k | 5) & ~i >> 1,
                (i >>> 28) - (byte)(i * 50) + (sbyte)(i * 77) + (short)(i * 4000)
            );
            """
    )]
    [InlineData(
        """
            int i = (int)(s.A * 2) * 333_333_333;
            byte b = 250;
            b += (byte)k;
            b++;
            char c = (char)('a' + k);
            return new(
                i * 7 + int.MaxValue,
                (int)(Math.Floor(s.B) * 1e10) + b + c,
                Math.Abs(k - 4) + Math.Max(k, 2) + Math.Sign(s.C) - -i % 5
            );
            """
    )]
    [InlineData(
        """
            long big = (long)(s.A * 3) * 4_000_000_000_000_000L + k;
            uint h = (uint)k * 2654435761u;
            return new(big % 1000 + s.A, h >> 20, (double)(0.1m * k));
            """
    )]
    [InlineData(
        """
            var day = (DayOfWeek)k;
            day++;
            var next = s.A > 0 ? day : day - 1;
            return new(
                next is DayOfWeek.Monday or DayOfWeek.Thursday ? s.A : (int)next,
                day - next,
                day >= DayOfWeek.Friday ? 1 : s.C
            );
            """
    )]
    [InlineData(
        """
            bool p = s.A > 0,
                q = s.B > 0;
            p |= u > 1;
            q &= k != 3;
            return new(p == q ? 1 : 0, p != q & p ? s.A : s.B, s == new S(s.A, s.B, 0) || s != s with { } ? 1 : 0);
            """
    )]
    [InlineData(
        """
            return new(
                (float)(1.0 / 3) + s.A,
                1 / -0.0 < 0 && s.B < double.PositiveInfinity ? Math.Atan2(-0.0 * Math.Abs(s.A), -1) : 0,
                5e-324 * 1e300 * 1e24 + Math.CopySign(s.C, -0.0)
            );
            """
    )]
    [InlineData(
        """
            return new(
                Math.Sin(s.A) * Math.Cos(s.B) + Math.Tan(s.C / 3),
                Math.Exp(s.A) + Math.Log(4 + s.B) + Math.Sqrt(4 + s.C) + Math.Cbrt(s.A),
                Math.Atan2(s.A, s.B) + Math.Atan(s.C) + Math.Asin(s.A / 4) + Math.Acos(s.B / 4)
            );
            """
    )]
    [InlineData(
        """
            return new(
                Math.Sinh(s.A) + Math.Cosh(s.B) + Math.Tanh(s.C),
                Math.Asinh(s.A) + Math.Acosh(5 + s.B) + Math.Atanh(s.C / 4),
                Math.Log10(4 + s.A) + Math.Log2(4 + s.B) + Math.Log(4 + s.C, 5 + s.A)
            );
            """
    )]
    [InlineData(
        """
            return new(
                Math.Pow(s.A, 2) + Math.Pow(s.B, 3) + Math.Pow(4 + s.C, -2) + Math.Pow(s.A, 7),
                Math.Pow(4 + s.A, s.B) + Math.Pow(s.C, k),
                double.Hypot(s.A, s.B)
                    + double.Exp2(s.C)
                    + double.Exp10(s.A / 3)
                    + double.ExpM1(s.B)
                    + double.LogP1(s.C / 4)
            );
            """
    )]
    [InlineData(
        """
            return new(
                Math.Floor(s.A) + Math.Ceiling(s.B) + Math.Truncate(s.C) + Math.Round(s.A),
                Math.Round(s.B, 2)
                    + Math.Round(k / 2.0, MidpointRounding.AwayFromZero)
                    + Math.IEEERemainder(s.A, 0.9)
                    + s.B % (4 + s.C),
                Math.Clamp(s.A, -1, 1) + Math.Min(s.B, s.C) * Math.Abs(s.A) + Math.MaxMagnitude(s.A, s.B)
            );
            """
    )]
    [InlineData(
        """
            return new(
                double.SinPi(s.A) + double.CosPi(s.B) + double.Atan2Pi(s.A, s.C),
                double.Lerp(s.A, s.B, s.C)
                    + double.DegreesToRadians(s.A)
                    + double.RadiansToDegrees(s.B)
                    + Math.FusedMultiplyAdd(s.A, s.B, u),
                ModelMath.Sinc(s.A)
                    + ModelMath.WrapAngle(3 * s.B)
                    + ModelMath.LogSumExp(s.A, s.C)
                    + LogDensity.StudentT(s.A, s.B, 2, 4 + s.C)
            );
            """
    )]
    [InlineData(
        """
            double root = Math.Sqrt(s.A);
            return new(
                s.A > 0 ? root : 0,
                Math.Sqrt(Math.Max(s.B, 0)),
                double.IsNaN(root) || root is double.NaN ? s.C
                    : double.IsFinite(Math.Log(s.C)) ? 1
                    : 2
            );
            """
    )]
    [InlineData(
        """
            double sum = 0;
            for (int i = 0; i < 5; i++)
            {
                if (i == 1)
                    continue;
                if (s.A * i > 3)
                    break;
                sum += Math.Sin(s.B * i);
            }
            return s with { C = sum };
            """
    )]
    [InlineData("for (int i = 0; i < k; i++) s = new(s.A + 0.1 * s.B, s.B - 0.1 * Math.Sin(s.A), s.C + i); return s;")]
    [InlineData(
        """
            double a = s.A,
                b = s.B;
            for (int i = 0; i < k; i++)
            {
                for (int j = i; j < k; j++)
                    a += 0.1 * Math.Cos(b * j);
                (a, b) = (b, a);
            }
            return new(a, b, 0);
            """
    )]
    [InlineData(
        """
            double x = 4 + s.A,
                root = x;
            int steps = 0;
            while (Math.Abs(root * root - x) > 1e-13)
            {
                root = (root + x / root) / 2;
                steps++;
            }
            return new(root, 0, steps > 2 ? 1 : 0);
            """
    )]
    [InlineData(
        """
            int i = 0;
            do
            {
                s.A += 0.9;
                if (s.A > s.B + 2)
                    return s with { C = i };
                if (i == 2)
                    continue;
                s.C *= 0.9;
            } while (++i < k);
            return s;
            """
    )]
    [InlineData(
        """
            while (true)
            {
                s.A += 0.7;
                if (s.A > 3)
                    break;
                s.B *= 1.1;
            }
            int i = 0;
            while (i++ < k)
                s.C += s.A;
            return s;
            """
    )]
    [InlineData(
        """
            if (s.A > 0)
            {
                for (double t = 0; t < 1; t += 0.2 + s.A)
                    s.B += t;
            }
            for (int i = 0; i < 100_000; i++)
                s.C += 1e-6 * u;
            return s;
            """
    )]
    [InlineData(
        """
            for (int i = 0; i < k; i++)
            {
                if (s.A > 0)
                {
                    if (!(s.A > 0))
                    {
                        for (int j = 0; j < k; j++)
                            s.B += 1;
                    }
                }
            }
            return s;
            """
    )]
    [InlineData(
        """
            double[] v = [s.A, s.B, s.C];
            Span<double> w = stackalloc double[3];
            v.AsSpan().CopyTo(w);
            w[k % 3] += v[^1];
            w[(int)Math.Abs(s.A)] *= 2;
            foreach (ref double x in w[1..])
                x += 1;
            return new(w[0], w[1], w[2] + v.Length);
            """
    )]
    [InlineData(
        """
            var m = new double[2, 2]
            {
                { s.A, 1 },
                { s.B, s.C },
            };
            double[] copy = [.. new[] { 1.0, u }, s.A];
            ReadOnlySpan<int> odd = stackalloc[] { 1, 3, 5 };
            for (int i = 0; i < k; i++)
                m[i % 2, 1] += m[0, 0];
            return new(m[0, 1], m[1, 1] * m.GetLength(0), copy.Sum() + odd[k % 3]);
            """
    )]
    [InlineData(
        """
            double total = 0;
            void Add(double x, double weight = 2) => total += weight * x;
            static double Twice(double x) => 2 * x;
            Add(s.A);
            if (s.B > 0)
                Add(weight: s.C, x: Twice(gain));
            ref double alias = ref total;
            alias += 1;
            return s with { A = total };
            """
    )]
    [InlineData(
        """
            double? maybe = s.A > 0 ? s.B : null;
            int? none = null;
            return new(
                maybe ?? u,
                maybe is { } value ? value * s.C : -1,
                (maybe.HasValue ? maybe.Value : 0) + (none ?? k)
            );
            """
    )]
    [InlineData(
        """
            if (k > 100)
                throw new ArgumentException("k");
            System.Diagnostics.Debug.Assert(k >= 0);
            return k >= 0 ? s with { A = checked(k * 2) } : throw new InvalidOperationException();
            """
    )]
    [InlineData(
        """
            return new(
                n.Normal(s.A, 0) * s.B,
                Noise.None.Uniform(s.A, s.A + 2),
                TimeSpan.FromSeconds(k).TotalMinutes + s.C
            );
            """
    )]
    public void Statements_and_expressions_keep_their_meaning(string body) => Oracle.Agrees(body);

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

    [Theory]
    [InlineData(
        """
            double t = 0;
            foreach (var b in Bs)
                t += b.X * s.A + b.In.Y;
            for (int i = 0; i < J.Length; i++)
            for (int j = 0; j < J[i].Length; j++)
                t += J[i][j] * s.B;
            return s with { C = t };
            """,
        """
            public record B(double X, I In);

            public class I
            {
                public double Y = 2;
            }

            List<B> Bs = [new(1, new()), new(3, new())];
            double[][] J =
            [
                [1, 2],
                [3],
            ];
            """
    )]
    [InlineData(
        """
            double t = 0;
            foreach (var row in J)
            foreach (var v in row)
                t += v * s.B;
            var pick = J[s.A > 0 ? 0 : 1];
            foreach (var v in pick)
                t += v * s.C;
            return s with { C = t };
            """,
        "double[][] J = [[1, 2], [3]];"
    )]
    [InlineData(
        """
            int best = -1;
            double bd = double.MaxValue;
            for (int i = 0; i < Ws.Length; i++)
            {
                double d = Math.Abs(Ws[i].X - s.A);
                if (d < bd)
                    (bd, best) = (d, i);
            }
            return s with { A = Ws[best].X * s.B };
            """,
        """
            public record W(double X);

            W[] Ws = [new(1), new(-1)];
            """
    )]
    [InlineData(
        """
            double t = 0;
            foreach (var f in Forces)
                t += f.At(s.A);
            return s with { A = t };
            """,
        """
            public interface IF
            {
                double At(double x);
            }

            class Sp : IF
            {
                public double At(double x) => x * x;
            }

            IF[] Forces = [new Sp(), new Sp()];
            """
    )]
    [InlineData(
        """
            double t = 0;
            foreach (var w in Ws)
                t += w.X * s.A;
            return s with { A = t + Ws.Sum(w => w.X) };
            """,
        """
            public record W(double X);

            IReadOnlyList<W> Ws = [new(1), new(-3)];
            """
    )]
    public void A_loop_may_pick_objects_from_a_table(string body, string members) => Oracle.Agrees(body, members);

    [Theory]
    [InlineData(
        """
            double[] x = [s.A, s.B, s.C];
            for (int it = 0; it < k; it++)
                x = Step(x);
            return new(x[0], x[1], x[2]);
            """,
        "static double[] Step(double[] x) => [x[0] + .1 * x[1], x[1] - .1 * x[0], x[0] * x[1]];"
    )]
    [InlineData(
        """
            double[] x = [s.A, s.B],
                prev = [0, 0];
            for (int it = 0; it < k; it++)
            {
                prev = x;
                x = [x[1], -x[0] * s.C + prev[1]];
                x[0] = Math.Max(x[0], -1);
                if (x[0] > 2)
                    break;
            }
            return new(x[0], x[1], prev[0]);
            """,
        ""
    )]
    [InlineData(
        """
            double[] x = [s.A, s.B];
            for (int a = 0; a < k; a++)
            for (int b = 0; b < a; b++)
            {
                if (x[0] > 0)
                    x = [x[1], 0.5 * x[0]];
                else
                    x = [-x[0], x[1] + 0.1];
            }
            return new(x[0], x[1], x[k % 2]);
            """,
        ""
    )]
    [InlineData(
        """
            S[] x = [s];
            while (x[0].A < 2)
                x = [x[0] with { A = x[0].A + 0.7 + Math.Abs(x[0].B) }];
            return x[0];
            """,
        ""
    )]
    [InlineData(
        """
            double[] x = [s.A, s.B, s.C];
            var y = (double[])x.Clone();
            Array.Copy(x, 1, y, 0, 2);
            Array.Clear(x);
            Array.Fill(x, u);
            return new(y[0], y[1], y[2] + x[1]);
            """,
        ""
    )]
    public void A_local_array_may_be_copied_or_replaced_in_a_loop(string body, string members) =>
        Oracle.Agrees(body, members);

    [Theory]
    [InlineData("return s with { C = Xs.Sum(x => x * s.A) + Xs.Max() + Xs.Average() };", "double[] Xs = [1, 2, 3];")]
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
