using System.Numerics;
using System.Runtime.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary>e to the power of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Exp(Doubles x) => Exp(x, Doubles.Zero);

    /// <summary>The natural logarithm of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Log(Doubles x)
    {
        // x = (1 + f) × 2^exponent.
        Doubles f = SplitExponent(x, out Doubles exponent) - Doubles.One;
        Doubles s = f / (f + Simd.Create(2.0));
        Doubles z = s * s;

        // log(1 + f) = 2 atanh s = 2s + s z p(z), and 2s = f − s f keeps the leading term exact.
        Doubles p = Simd.MultiplyAddEstimate(z, Simd.Create(0.14617807153417325), Simd.Create(0.15331611722055008));
        p = Simd.MultiplyAddEstimate(p, z, Simd.Create(0.1818289243253687));
        p = Simd.MultiplyAddEstimate(p, z, Simd.Create(0.22222211089379496));
        p = Simd.MultiplyAddEstimate(p, z, Simd.Create(0.28571428626253836));
        p = Simd.MultiplyAddEstimate(p, z, Simd.Create(0.3999999999989889));
        p = Simd.MultiplyAddEstimate(p, z, Simd.Create(0.666666666666667));
        p = Simd.MultiplyAddEstimate(p, z, -f);

        Doubles correction = Simd.MultiplyAddEstimate(s, p, exponent * Simd.Create(Ln2Low));
        return WithSpecialLogs(x, Simd.MultiplyAddEstimate(exponent, Simd.Create(Ln2High), f + correction));
    }

    /// <summary>
    /// The logarithm to base ten of each lane. It is exact for a power of ten, as <see cref="Math.Log10"/> is.
    /// </summary>
    public static Doubles Log10(Doubles x)
    {
        if (!HasFma)
        {
            for (int lane = 0; lane < Doubles.Count; lane++)
            {
                x = x.WithElement(lane, Math.Log10(x[lane]));
            }

            return x;
        }

        Doubles log = PreciseLog(x, out Doubles tail);
        Doubles scale = Simd.Create(Log10EHigh);
        Doubles correction = tail * scale + log * Simd.Create(Log10ELow);
        return WithSpecialLogs(x, Simd.FusedMultiplyAdd(log, scale, correction));
    }

    /// <summary>log(eᵃ + eᵇ), without overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles LogSumExp(Doubles a, Doubles b)
    {
        // The native maximum may drop a NaN, but the gap keeps it.
        Doubles gap = Simd.AndNot(-Simd.Abs(a - b), Simd.Equals<double>(a, b));
        return Simd.MaxNative(a, b) + Log(Doubles.One + Exp(gap));
    }

    /// <summary>The hyperbolic tangent of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Tanh(Doubles x)
    {
        // tanh x = t / (t + 2), where t = exp(2x) − 1. Beyond 20 the answer rounds to 1.
        Doubles t = ExpMinusOne(Limit(Simd.Abs(x), 0, 20) * Simd.Create(2.0));
        return Simd.CopySign(t / (t + Simd.Create(2.0)), x);
    }

    /// <summary>Each lane of <paramref name="x"/> to the power <paramref name="y"/>.</summary>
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
        Doubles log = PreciseLog(magnitude, out Doubles logTail);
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

    /// <summary>
    /// eˣ for x ≤ 0, flushed to 0 below −700 so that sums of weights never meet slow subnormal numbers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles ExpOfLogWeight(Doubles x)
    {
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(1 / Ln2), Simd.Create(RoundingShift));
        Doubles scaled = ExpMinusOneNearZero(RemainderOfLn2(x, shifted)) + Doubles.One;
        Bits bits = scaled.As<double, ulong>() + (shifted.As<double, ulong>() << MantissaBits);
        return bits.As<ulong, double>() & Simd.GreaterThan<double>(x, Simd.Create(-700.0));
    }

    // exp(x + tail) = 2ᵏ exp(x − k ln 2 + tail), where the tail is tiny.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Exp(Doubles x, Doubles tail)
    {
        x = Limit(x, -750, 710);
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(1 / Ln2), Simd.Create(RoundingShift));
        Doubles scaled = ExpMinusOneNearZero(RemainderOfLn2(x, shifted) + tail) + Doubles.One;

        // Two half steps reach results that are subnormal, or just below overflow.
        Bits biased = shifted.As<double, ulong>() + Simd.Create(2 * ExponentBias);
        Bits half = biased >> 1;
        return scaled
            * (half << MantissaBits).As<ulong, double>()
            * ((biased - half) << MantissaBits).As<ulong, double>();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles ExpMinusOne(Doubles x)
    {
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(1 / Ln2), Simd.Create(RoundingShift));
        Doubles power = ((shifted.As<double, ulong>() + Simd.Create(ExponentBias)) << MantissaBits).As<ulong, double>();
        return Simd.MultiplyAddEstimate(ExpMinusOneNearZero(RemainderOfLn2(x, shifted)), power, power - Doubles.One);
    }

    // x − k ln 2, given the whole number k plus the rounding shift.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles RemainderOfLn2(Doubles x, Doubles shiftedQuotient)
    {
        Doubles k = shiftedQuotient - Simd.Create(RoundingShift);
        return Simd.MultiplyAddEstimate(k, Simd.Create(-Ln2Low), Simd.MultiplyAddEstimate(k, Simd.Create(-Ln2High), x));
    }

    // For |r| ≤ ln 2 / 2. Even and odd terms are summed apart, which halves the chain of dependent operations.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles ExpMinusOneNearZero(Doubles r)
    {
        Doubles z = r * r;
        Doubles even = Simd.MultiplyAddEstimate(
            z,
            Simd.Create(2.0914686968086876e-09),
            Simd.Create(2.75572736431103e-07)
        );
        Doubles odd = Simd.MultiplyAddEstimate(
            z,
            Simd.Create(2.5105217004720745e-08),
            Simd.Create(2.7557255400206422e-06)
        );
        even = Simd.MultiplyAddEstimate(even, z, Simd.Create(2.4801587325547743e-05));
        odd = Simd.MultiplyAddEstimate(odd, z, Simd.Create(0.00019841269874820627));
        even = Simd.MultiplyAddEstimate(even, z, Simd.Create(0.0013888888888883748));
        odd = Simd.MultiplyAddEstimate(odd, z, Simd.Create(0.008333333333326136));
        even = Simd.MultiplyAddEstimate(even, z, Simd.Create(0.04166666666666667));
        odd = Simd.MultiplyAddEstimate(odd, z, Simd.Create(0.1666666666666667));
        even = Simd.MultiplyAddEstimate(even, z, Simd.Create(0.5));

        // eʳ − 1 = r + r² (even + r odd).
        return Simd.MultiplyAddEstimate(Simd.MultiplyAddEstimate(odd, r, even), z, r);
    }

    // Returns m in [√½, √2) such that x = m × 2^exponent.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles SplitExponent(Doubles x, out Doubles exponent)
    {
        Doubles isSubnormal = Simd.LessThan<double>(x, Simd.Create(SmallestNormal));
        Doubles mantissa = SplitNormalExponent(
            Simd.ConditionalSelect(isSubnormal, x * Simd.Create(TwoTo54), x),
            out exponent
        );
        exponent -= isSubnormal & Simd.Create(54.0);
        return mantissa;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles SplitNormalExponent(Doubles x, out Doubles exponent)
    {
        const ulong RootHalfBits = 0x3FE6A09E667F3BCD;
        const ulong OneBits = 0x3FF0000000000000;
        const ulong TwoTo52Bits = 0x4330000000000000;

        // The addition carries into the exponent just where the mantissa reaches √2.
        Bits moved = x.As<double, ulong>() + Simd.Create(OneBits - RootHalfBits);
        exponent =
            ((moved >> MantissaBits) | Simd.Create(TwoTo52Bits)).As<ulong, double>()
            - Simd.Create(TwoTo52 + ExponentBias);
        return ((moved & Simd.Create((1UL << MantissaBits) - 1)) + Simd.Create(RootHalfBits)).As<ulong, double>();
    }

    // The logarithm of +∞ or NaN is itself, that of 0 is −∞, and that of a negative number is NaN.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles WithSpecialLogs(Doubles x, Doubles log)
    {
        log = Simd.ConditionalSelect(Simd.LessThan<double>(x, Simd.Create(double.PositiveInfinity)), log, x);
        log = Simd.ConditionalSelect(Simd.Equals<double>(x, Doubles.Zero), Simd.Create(double.NegativeInfinity), log);
        return log | Simd.LessThan<double>(x, Doubles.Zero);
    }

    // The logarithm to about 65 bits, as a sum of two doubles: a power multiplies its error by up to 745.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles PreciseLog(Doubles x, out Doubles tail)
    {
        // The series of Log, 2s + ⅔ s³ + s⁵ p(z). Each tail is the rounding error of the value that it is named for.
        Doubles two = Simd.Create(2.0);
        Doubles f = SplitExponent(x, out Doubles exponent) - Doubles.One;
        Doubles inverse = Doubles.One / (f + two);
        Doubles s = f * inverse;
        Doubles sTail = Simd.FusedMultiplyAdd(-s, f, f - s * two) * inverse;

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

        Doubles p = Simd.FusedMultiplyAdd(z, Simd.Create(0.11724327060846747), Simd.Create(0.11706126464563398));
        p = Simd.FusedMultiplyAdd(p, z, Simd.Create(0.1333480879881234));
        p = Simd.FusedMultiplyAdd(p, z, Simd.Create(0.1538459488700718));
        p = Simd.FusedMultiplyAdd(p, z, Simd.Create(0.18181818336099848));
        p = Simd.FusedMultiplyAdd(p, z, Simd.Create(0.22222222221652765));
        p = Simd.FusedMultiplyAdd(p, z, Simd.Create(0.2857142857142937));
        p = Simd.FusedMultiplyAdd(p, z, Simd.Create(0.4));
        Doubles slope = two * Simd.FusedMultiplyAdd(z, z + Doubles.One, Doubles.One);
        Doubles rest = Simd.FusedMultiplyAdd(p * z, cube, Simd.FusedMultiplyAdd(sTail, slope, cubicTail));

        // Terms are added largest first, so each rounding error can be recovered exactly.
        Doubles whole = exponent * Simd.Create(Ln2High);
        Doubles linear = s * two;
        Doubles first = whole + linear;
        Doubles second = first + cubic;
        rest += (whole - first + linear) + (first - second + cubic) + exponent * Simd.Create(Ln2Low);
        Doubles log = second + rest;
        tail = second - log + rest;
        return WithSpecialLogs(x, log);
    }

    // Unlike the hardware's minimum and maximum, this keeps NaN on every platform.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Limit(Doubles x, double low, double high)
    {
        x = Simd.ConditionalSelect(Simd.LessThan<double>(x, Simd.Create(low)), Simd.Create(low), x);
        return Simd.ConditionalSelect(Simd.GreaterThan<double>(x, Simd.Create(high)), Simd.Create(high), x);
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
