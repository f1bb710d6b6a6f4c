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
            710.47,
            710.48,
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
        ["Log2"] = new((x, _) => Math.Log2(x), (x, _) => LaneMath.Log2(x), (x, _) => LaneMath.Log2(x), 2),
        ["Cbrt"] = new((x, _) => Math.Cbrt(x), (x, _) => LaneMath.Cbrt(x), (x, _) => LaneMath.Cbrt(x), 30),
        ["Sinh"] = new((x, _) => Math.Sinh(x), (x, _) => LaneMath.Sinh(x), (x, _) => LaneMath.Sinh(x), 3),
        ["Cosh"] = new((x, _) => Math.Cosh(x), (x, _) => LaneMath.Cosh(x), (x, _) => LaneMath.Cosh(x), 712),
        ["Asinh"] = new((x, _) => Math.Asinh(x), (x, _) => LaneMath.Asinh(x), (x, _) => LaneMath.Asinh(x), 3),
        ["Acosh"] = new((x, _) => Math.Acosh(x), (x, _) => LaneMath.Acosh(x), (x, _) => LaneMath.Acosh(x), 3),
        ["Atanh"] = new((x, _) => Math.Atanh(x), (x, _) => LaneMath.Atanh(x), (x, _) => LaneMath.Atanh(x), 1),
        ["Hypot"] = new(double.Hypot, LaneMath.Hypot, LaneMath.Hypot, 5),
        ["IeeeRemainder"] = new(Math.IEEERemainder, LaneMath.IeeeRemainder, LaneMath.IeeeRemainder, 100, Ulps: 0),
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
    public void Whole_binary_logarithms_and_cube_roots_are_exact()
    {
        Assert.All(Enumerable.Range(-1074, 2098), k =>
            Assert.Equal(k, LaneMath.Log2(new Vector<double>(Math.ScaleB(1, k)))[0])
        );
        Assert.All(Enumerable.Range(-1000, 2000), k =>
            Assert.Equal(k, LaneMath.Cbrt(new Vector<double>(k * k * k))[0])
        );
    }

    [Fact]
    public void Shifts_are_those_of_integers()
    {
        int[] values = [0, 1, -1, 5, -5, 0x12345678, -0x12345678, int.MaxValue, int.MinValue];
        foreach ((int x, int count) in values.SelectMany(x => Enumerable.Range(-34, 70).Select(count => (x, count))))
        {
            var lanes = new Vector<double>(x);
            var counts = new Vector<double>(count);
            Assert.Equal(x << count, LaneMath.ShiftLeft(lanes, counts)[0]);
            Assert.Equal(x >> count, LaneMath.ShiftRight(lanes, counts)[0]);
            Assert.Equal(x >>> count, LaneMath.UnsignedShiftRight(lanes, counts)[0]);
            Assert.Equal(
                x >>> count,
                LaneMath.UnsignedShiftRight(Vector512.Create<double>(x), Vector512.Create<double>(count))[7]
            );
        }
    }

    [Fact]
    public void The_vector_gamma_functions_match_another_library()
    {
        foreach (double x in Seeds(400, i => i / 16.0).Concat([1e-300, 1e-8, 7.999999, 400, 1e7, 1e300]))
        {
            Close(MathNet.Numerics.SpecialFunctions.GammaLn(x), LaneMath.LogGamma(new Vector<double>(x))[0], 2e-14);
            Close(MathNet.Numerics.SpecialFunctions.DiGamma(x), LaneMath.Digamma(new Vector<double>(x))[0], 1e-12);
        }

        foreach (double x in (double[])[0, -0.0, -0.5, -3, -1e300, double.NegativeInfinity, double.NaN])
        {
            Assert.Equal(double.NaN, LaneMath.LogGamma(new Vector<double>(x))[0]);
            Assert.Equal(double.NaN, LaneMath.Digamma(new Vector<double>(x))[0]);
        }
    }

    [Fact]
    public void A_function_of_columns_is_within_the_same_bound_at_both_widths()
    {
        // Special values, and then whole vectors of ordinary ones, which take a shorter way.
        (double X, double Y)[] points =
        [
            .. Special.SelectMany(x => Special.Select(y => (x, y))),
            .. Seeds(512, i => (Math.Exp(3 * Math.Sin(i)), 40 * Math.Cos(i * i))),
        ];
        foreach (BlockLoops loops in (BlockLoops[])[new PortableLoops(), new WideLoops()])
        {
            foreach ((double X, double Y)[] block in points.Chunk(64).Where(block => block.Length == 64))
            {
                CompareColumns(loops, block);
            }
        }
    }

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

    private static void CompareColumns(BlockLoops loops, (double X, double Y)[] points)
    {
        double[] xs = [.. points.Select(point => point.X)];
        double[] ys = [.. points.Select(point => point.Y)];
        double[] results = new double[points.Length];
        void CompareAll(string name, double[] values) =>
            Assert.All(points.Zip(values), pair => Compare(Functions[name], pair.First, pair.Second));

        foreach (
            ColumnFunction function in Enum.GetValues<ColumnFunction>().Where(each => Functions.ContainsKey($"{each}"))
        )
        {
            loops.Apply(function, results, xs, ys, ahead: default);
            CompareAll($"{function}", results);
        }

        double[] cosines = new double[points.Length];
        loops.SinCos(results, cosines, xs, ahead: default);
        CompareAll("Sin", results);
        CompareAll("Cos", cosines);

        void CompareTo(ColumnFunction function, Func<double, double, double> expectedAt)
        {
            loops.Apply(function, results, xs, ys, ahead: default);
            foreach (((double x, double y), double actual) in points.Zip(results))
            {
                double expected = expectedAt(x, y);
                double size =
                    1 + Math.Abs(function == ColumnFunction.LogOfProduct ? Math.Log(x) : 0) + Math.Abs(expected);
                Assert.True(
                    expected.Equals(actual) || Math.Abs(actual - expected) < 1e-15 * size,
                    $"{function} at {x}, {y}"
                );
            }
        }

        CompareTo(ColumnFunction.LogSumExp, ModelMath.LogSumExp);
        CompareTo(ColumnFunction.LogOfProduct, (x, y) => Math.Log(x) + Math.Log(y));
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
