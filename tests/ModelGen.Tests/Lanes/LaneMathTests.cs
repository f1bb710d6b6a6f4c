using System.Numerics;
using System.Runtime.Intrinsics;
using ModelGen.CompilerServices;

namespace ModelGen.Tests;

/// <summary>
/// Each function against <see cref="Math"/>, at both widths, over all exponents, its busy range, and special values.
/// </summary>
public class LaneMathTests
{
    private static readonly double[] Special =
    [
        .. new[]
        {
            0,
            double.Epsilon,
            2.2250738585072014e-308,
            1e-200,
            1e-17,
            0.5,
            Math.BitDecrement(1),
            1,
            Math.BitIncrement(1),
            2,
            3,
            Math.PI / 2,
            Math.PI,
            20,
            708.5,
            709.78,
            709.79,
            745.1,
            745.2,
            1e6,
            1e12,
            9007199254740993,
            1e22,
            1e305,
            double.MaxValue,
            double.PositiveInfinity,
            double.NaN,
        }.SelectMany(x => new[] { x, -x }),
    ];

    private static readonly Dictionary<string, Function> Functions = new()
    {
        ["Exp"] = new((x, _) => Math.Exp(x), (x, _) => LaneMath.Exp(x), (x, _) => LaneMath.Exp(x), 750),
        ["Log"] = new((x, _) => Math.Log(x), (x, _) => LaneMath.Log(x), (x, _) => LaneMath.Log(x), 2),
        ["Log10"] = new((x, _) => Math.Log10(x), (x, _) => LaneMath.Log10(x), (x, _) => LaneMath.Log10(x), 2),
        ["Sin"] = new((x, _) => Math.Sin(x), (x, _) => LaneMath.SinCos(x).Sin, (x, _) => LaneMath.SinCos(x).Sin, 100),
        ["Cos"] = new((x, _) => Math.Cos(x), (x, _) => LaneMath.SinCos(x).Cos, (x, _) => LaneMath.SinCos(x).Cos, 100),
        ["Tan"] = new((x, _) => Math.Tan(x), (x, _) => LaneMath.Tan(x), (x, _) => LaneMath.Tan(x), 100),
        ["Asin"] = new((x, _) => Math.Asin(x), (x, _) => LaneMath.Asin(x), (x, _) => LaneMath.Asin(x), 1),
        ["Acos"] = new((x, _) => Math.Acos(x), (x, _) => LaneMath.Acos(x), (x, _) => LaneMath.Acos(x), 1),
        ["Atan"] = new((x, _) => Math.Atan(x), (x, _) => LaneMath.Atan(x), (x, _) => LaneMath.Atan(x), 5),
        ["Tanh"] = new((x, _) => Math.Tanh(x), (x, _) => LaneMath.Tanh(x), (x, _) => LaneMath.Tanh(x), 3),
        ["Atan2"] = new(Math.Atan2, LaneMath.Atan2, LaneMath.Atan2, 5),
        ["Pow"] = new(Math.Pow, LaneMath.Pow, LaneMath.Pow, 150),
        ["Remainder"] = new((x, y) => x % y, LaneMath.Remainder, LaneMath.Remainder, 100, Ulps: 0),
        ["ToInt32"] = new((x, _) => (int)x, (x, _) => LaneMath.ToInt32(x), (x, _) => LaneMath.ToInt32(x), 3e9, Ulps: 0),
    };

    public static TheoryData<string> Names => [.. Functions.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Is_within_its_bound_of_Math(string name)
    {
        Function function = Functions[name];
        (double X, double Y)[] points = [.. Points(function.Range)];
        double[] xs = [.. points.Select(point => point.X)],
            ys = [.. points.Select(point => point.Y)];
        for (int i = 0; i + 8 <= points.Length; i += Vector<double>.Count)
        {
            Vector<double> portable = function.Portable(new(xs, i), new(ys, i));
            Vector512<double> wide = Vector512.IsHardwareAccelerated
                ? function.Wide(Vector512.Create(xs, i), Vector512.Create(ys, i))
                : default;
            for (int lane = 0; lane < Vector<double>.Count; lane++)
            {
                Compare(function, points[i + lane], portable[lane]);
                Compare(function, points[i + lane], Vector512.IsHardwareAccelerated ? wide[lane] : portable[lane]);
            }
        }
    }

    [Fact]
    public void The_logarithm_of_a_power_of_ten_is_whole() =>
        Assert.All(Enumerable.Range(-307, 616), exponent =>
            Assert.Equal(
                exponent,
                LaneMath.Log10(
                    new Vector<double>(double.Parse($"1e{exponent}", System.Globalization.CultureInfo.InvariantCulture))
                )[0]
            )
        );

    [Fact]
    public void The_inlined_scalar_functions_are_within_the_same_bound()
    {
        foreach ((double x, double y) in Points(100))
        {
            Compare(Functions["Sin"], (x, y), ScalarMath.SinCos(x).Sin);
            Compare(Functions["Cos"], (x, y), ScalarMath.SinCos(x).Cos);
            Compare(Functions["Atan2"], (x, y), ScalarMath.Atan2(x, y));
        }
    }

    [Fact]
    public void A_wrapped_angle_is_on_the_circle_and_points_the_same_way()
    {
        foreach (double angle in Seeds(4000, i => (i - 2000) * Math.PI / 4))
        {
            foreach (
                double wrapped in (double[])
                    [ModelMath.WrapAngle(angle), LaneMath.WrapAngle(new Vector<double>(angle))[0]]
            )
            {
                Assert.InRange(wrapped, -Math.PI, Math.PI);
                Near(0, Math.Sin((angle - wrapped) / 2), 1e-12);
            }
        }
    }

    [Fact]
    public void Functions_that_take_a_native_minimum_or_maximum_keep_NaN()
    {
        var nan = new Vector<double>(double.NaN);
        foreach (Vector<double> other in Special.Select(x => new Vector<double>(x)))
        {
            Vector<double>[] results =
            [
                LaneMath.Atan2(nan, other),
                LaneMath.Atan2(other, nan),
                LaneMath.LogSumExp(nan, other),
                LaneMath.LogSumExp(other, nan),
                LaneMath.WrapAngle(nan),
                LaneMath.WrapAngle(other * double.PositiveInfinity),
            ];
            Assert.All(results, result => Assert.True(Vector.AllWhereAllBitsSet(Vector.IsNaN(result))));
        }
    }

    [Fact]
    public void Gamma_and_chi_square_functions_match_another_library()
    {
        foreach (double x in (double[])[1e-8, 0.3, 1, 2.5, 14.9, 15.1, 400, 1e7])
        {
            Close(MathNet.Numerics.SpecialFunctions.GammaLn(x), ScalarMath.LogGamma(x), 1e-13);
            Close(MathNet.Numerics.SpecialFunctions.DiGamma(x), ScalarMath.Digamma(x), 1e-9);
        }

        foreach (
            (double probability, int degrees) in ((double, int)[])
                [(0.001, 1), (0.5, 3), (0.999, 2), (0.025, 2000), (0.999999, 30)]
        )
        {
            Close(
                probability,
                MathNet.Numerics.Distributions.ChiSquared.CDF(degrees, ChiSquare.Quantile(probability, degrees)),
                1e-10
            );
        }
    }

    private static IEnumerable<(double X, double Y)> Points(double range)
    {
        var random = new Random(7);
        double Anywhere() => BitConverter.Int64BitsToDouble(random.NextInt64() | ((long)random.Next(2) << 63));
        double Busy() => (2 * random.NextDouble() - 1) * range;
        double Moderate() => Math.ScaleB(2 * random.NextDouble() - 1, random.Next(-40, 40));
        IEnumerable<(double, double)> Many(Func<(double, double)> point) =>
            Seeds(Vector.IsHardwareAccelerated ? 100_000 : 5000, _ => point());

        // The last two: near multiples of π/2, and powers that come close to overflow.
        return Special
            .SelectMany(x => Special.Select(y => (x, y)))
            .Concat(Many(() => (Anywhere(), Anywhere())))
            .Concat(Many(() => (Busy(), Busy())))
            .Concat(Many(() => (Moderate(), Moderate())))
            .Concat(Many(() => (random.Next(1, 600_000) * (Math.PI / 2), Math.Round(Busy()))))
            .Concat(
                Many(() =>
                    0.5 + random.NextDouble() is var x ? (x, (1400 * random.NextDouble() - 700) / Math.Log(x)) : default
                )
            );
    }

    private static void Compare(Function function, (double X, double Y) at, double actual)
    {
        double expected = function.Exact(at.X, at.Y);
        bool agrees = double.IsNaN(expected)
            ? double.IsNaN(actual)
            : !double.IsNaN(actual)
                && double.IsNegative(expected) == double.IsNegative(actual)
                && double.IsInfinity(expected) == double.IsInfinity(actual)
                && Math.Abs(BitConverter.DoubleToInt64Bits(expected) - BitConverter.DoubleToInt64Bits(actual))
                    <= function.Ulps;
        if (!agrees)
        {
            Assert.Fail($"At ({at.X:R}, {at.Y:R}): expected {expected:R}, but was {actual:R}");
        }
    }

    private sealed record Function(
        Func<double, double, double> Exact,
        Func<Vector<double>, Vector<double>, Vector<double>> Portable,
        Func<Vector512<double>, Vector512<double>, Vector512<double>> Wide,
        double Range,
        int Ulps = 4
    );
}
