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
            for (int i = 0; i < 2_000; i++)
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
}
