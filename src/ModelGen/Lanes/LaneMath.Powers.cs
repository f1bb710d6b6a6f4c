using System.Numerics;
using System.Runtime.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary>Each lane of <paramref name="x"/> to the power <paramref name="y"/>.</summary>
    [MethodImpl(OutOfLine)]
    public static Doubles Pow(Doubles x, Doubles y)
    {
        // Near the largest double the products below would overflow, and infinities have rules of their own.
        Doubles magnitude = Simd.Abs(x);
        Doubles huge = Simd.Create(1e300);
        if (!HasFma || Simd.GreaterThanAny(Simd.Abs(y), huge) || Simd.GreaterThanAny(magnitude, huge))
        {
            return PowByLane(x, y);
        }

        // |x|ʸ = exp(y log |x|), with the product carried as a sum of two doubles. Beyond ±1,000 the power is 0 or ∞
        // anyway, and the tail may be NaN.
        (Doubles s, Doubles sTail) = PreciseRatio(SplitExponent(magnitude, out Doubles exponent));
        (Doubles log, Doubles logTail) = PreciseLog(s, sTail, exponent);
        log = WithSpecialLogs(magnitude, log);
        Doubles product = y * log;
        Doubles tail = Simd.FusedMultiplyAdd(y, logTail, Simd.FusedMultiplyAdd(y, log, -product));
        Doubles result = Exp(product, tail & Simd.LessThan<double>(Simd.Abs(product), Simd.Create(1000.0)));

        // A negative base gives its sign to an odd power, and NaN to a fractional one.
        Doubles isWhole = Simd.Equals<double>(Simd.Floor(y), y);
        Doubles half = y * Simd.Create(0.5);
        Doubles isOdd = Simd.AndNot(isWhole, Simd.Equals<double>(Simd.Floor(half), half));
        result |= x & isOdd & Simd.Create(-0.0);
        result |= Simd.AndNot(Simd.LessThan<double>(x, Doubles.Zero), isWhole);

        // x⁰ and 1ʸ are 1, even where the other is NaN.
        return Simd.ConditionalSelect(
            Simd.Equals<double>(y, Doubles.Zero) | Simd.Equals<double>(x, Doubles.One),
            Doubles.One,
            result
        );
    }

    /// <summary>The cube root of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Cbrt(Doubles x)
    {
        // |x| = cube × 8ᵏ, where the cube is the mantissa times 2ʳ, and r is −1, 0 or 1.
        Doubles mantissa = SplitExponent(Simd.Abs(x), out Doubles exponent);
        Doubles shifted = Simd.MultiplyAddEstimate(exponent, Simd.Create(1.0 / 3), Simd.Create(RoundingShift));
        Doubles r = Simd.MultiplyAddEstimate(shifted - Simd.Create(RoundingShift), Simd.Create(-3.0), exponent);
        Doubles cube = TimesPowerOfTwo(mantissa, r + Simd.Create(RoundingShift));

        // One parabola gives the mantissa's root to 10 bits, and another passes through the roots of ½, 1 and 2.
        Doubles root = Simd.MultiplyAddEstimate(mantissa, Simd.Create(-0.10398876), Simd.Create(0.54625212));
        root = Simd.MultiplyAddEstimate(root, mantissa, Simd.Create(0.55742395));
        r *= Simd.MultiplyAddEstimate(r, Simd.Create(0.02681079), Simd.Create(0.23311026));
        root = Simd.MultiplyAddEstimate(root, r, root);

        // Halley's step trebles the bits, and Newton's doubles them.
        Doubles power = root * root * root;
        root *= (power + cube + cube) / (power + power + cube);
        power = root * root;
        root -= Simd.MultiplyAddEstimate(power, root, -cube) / (power * Simd.Create(3.0));

        // Only 0, ∞ and NaN are no smaller than their doubles, and each is its own root.
        Doubles isOrdinary = Simd.LessThan<double>(Simd.Abs(x), Simd.Abs(x + x));
        return Simd.ConditionalSelect(isOrdinary, Simd.CopySign(TimesPowerOfTwo(root, shifted), x), x);
    }

    /// <summary>√(x² + y²), without overflow or underflow on the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Hypot(Doubles x, Doubles y)
    {
        // Huge and tiny sides are moved by 600 binades, which is exact, to where their squares are normal numbers.
        const long Move = 600L << MantissaBits;
        x = Simd.Abs(x);
        y = Simd.Abs(y);
        Doubles isHuge = Simd.GreaterThan<double>(x + y, Simd.Create(1e140));
        Doubles isTiny = Simd.LessThan<double>(x + y, Simd.Create(1e-140));
        Bits move = (
            (isHuge & Simd.Create(-Move).As<long, double>()) | (isTiny & Simd.Create(Move).As<long, double>())
        ).As<double, ulong>();
        Doubles scale = (Doubles.One.As<double, ulong>() + move).As<ulong, double>();
        Doubles across = x * scale;
        Doubles up = y * scale;
        Doubles length = Simd.SquareRoot(Simd.MultiplyAddEstimate(across, across, up * up));
        length *= (Doubles.One.As<double, ulong>() - move).As<ulong, double>();

        // An infinite side wins even over NaN.
        Doubles infinity = Simd.Create(double.PositiveInfinity);
        return Simd.ConditionalSelect(
            Simd.Equals<double>(x, infinity) | Simd.Equals<double>(y, infinity),
            infinity,
            length
        );
    }

    /// <summary>exp(y × (log + tail)), where the product <see cref="AreOrdinaryExponents(Doubles)"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles OrdinaryPow(Doubles log, Doubles logTail, Doubles y)
    {
        Doubles product = y * log;
        Doubles tail = Simd.FusedMultiplyAdd(y, logTail, Simd.FusedMultiplyAdd(y, log, -product));
        Doubles shifted = Simd.FusedMultiplyAdd(product, Simd.Create(1 / Ln2), Simd.Create(RoundingShift));
        return TimesPowerOfTwo(ExpMinusOneNearZero(RemainderOfLn2(product, shifted) + tail) + Doubles.One, shifted);
    }

    /// <summary>s = (m − 1) / (m + 1) for a mantissa m, and its rounding error. It needs fused products.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles S, Doubles Tail) PreciseRatio(Doubles mantissa)
    {
        Doubles f = mantissa - Doubles.One;
        Doubles inverse = Doubles.One / (mantissa + Doubles.One);
        Doubles s = f * inverse;
        return (s, Simd.FusedMultiplyAdd(-s, f, f - (s + s)) * inverse);
    }

    /// <summary>
    /// The logarithm to about 65 bits, as a sum of two doubles: a power multiplies its error by up to 745.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Log, Doubles Tail) PreciseLog(Doubles s, Doubles sTail, Doubles exponent)
    {
        // The series of Log, 2s + ⅔ s³ + s⁵ p(z). Each tail is the rounding error of the value that it is named for.
        Doubles two = Simd.Create(2.0);
        Doubles z = s * s;
        Doubles cube = z * s;
        Doubles cubeTail = Simd.FusedMultiplyAdd(
            Simd.FusedMultiplyAdd(s, s, -z),
            s,
            Simd.FusedMultiplyAdd(z, s, -cube)
        );
        Doubles twoThirds = Simd.Create(2.0 / 3);
        Doubles cubic = cube * twoThirds;
        Doubles cubicTail =
            Simd.FusedMultiplyAdd(cube, twoThirds, -cubic)
            + cubeTail * twoThirds
            + cube * Simd.Create(3.700743415417188e-17);

        Doubles zz = z * z;
        Doubles odd = Simd.FusedMultiplyAdd(zz, Simd.Create(0.11724327060846747), Simd.Create(0.1333480879881234));
        Doubles even = Simd.FusedMultiplyAdd(zz, Simd.Create(0.11706126464563398), Simd.Create(0.1538459488700718));
        odd = Simd.FusedMultiplyAdd(odd, zz, Simd.Create(0.18181818336099848));
        even = Simd.FusedMultiplyAdd(even, zz, Simd.Create(0.22222222221652765));
        odd = Simd.FusedMultiplyAdd(odd, zz, Simd.Create(0.2857142857142937));
        Doubles p = Simd.FusedMultiplyAdd(Simd.FusedMultiplyAdd(even, z, odd), z, Simd.Create(0.4));
        Doubles slope = two * Simd.FusedMultiplyAdd(z, z + Doubles.One, Doubles.One);
        Doubles rest = Simd.FusedMultiplyAdd(p * z, cube, Simd.FusedMultiplyAdd(sTail, slope, cubicTail));

        // Terms are added largest first, so each rounding error can be recovered exactly.
        Doubles whole = exponent * Simd.Create(Ln2High);
        Doubles linear = s * two;
        Doubles first = whole + linear;
        Doubles second = first + cubic;
        rest += (whole - first + linear) + (first - second + cubic) + exponent * Simd.Create(Ln2Low);
        Doubles log = second + rest;
        return (log, second - log + rest);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Doubles PowByLane(Doubles x, Doubles y)
    {
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            x = x.WithElement(lane, Math.Pow(x[lane], y[lane]));
        }

        return x;
    }
}
