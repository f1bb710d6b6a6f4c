using System.Numerics;
using System.Runtime.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary>The natural logarithm of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Log(Doubles x)
    {
        Doubles f = SplitExponent(x, out Doubles exponent) - Doubles.One;
        return WithSpecialLogs(x, LogOfParts(f, LogRatio(f), exponent));
    }

    /// <summary>The logarithm to base two of each lane. It is exact for a power of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Log2(Doubles x)
    {
        Doubles f = SplitExponent(x, out Doubles exponent) - Doubles.One;
        return WithSpecialLogs(x, Log2OfParts(f, LogRatio(f), exponent));
    }

    /// <summary>
    /// The logarithm to base ten of each lane. It is exact for a power of ten, as <see cref="Math.Log10"/> is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Log10(Doubles x)
    {
        Doubles f = SplitExponent(x, out Doubles exponent) - Doubles.One;
        return WithSpecialLogs(x, Log10OfParts(f, LogRatio(f), exponent));
    }

    /// <summary>The s for which log(1 + f) = 2 atanh s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles LogRatio(Doubles f) => f / (f + Simd.Create(2.0));

    /// <summary>log((1 + f) × 2^exponent), given the <see cref="LogRatio(Doubles)"/> s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles LogOfParts(Doubles f, Doubles s, Doubles exponent)
    {
        Doubles correction = Simd.MultiplyAddEstimate(LogSeries(f, s), s, exponent * Simd.Create(Ln2Low));
        return Simd.MultiplyAddEstimate(exponent, Simd.Create(Ln2High), f + correction);
    }

    /// <summary>The same to base two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles Log2OfParts(Doubles f, Doubles s, Doubles exponent) =>
        Simd.MultiplyAddEstimate(Simd.MultiplyAddEstimate(LogSeries(f, s), s, f), Simd.Create(1 / Ln2), exponent);

    /// <summary>The same to base ten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles Log10OfParts(Doubles f, Doubles s, Doubles exponent)
    {
        // The small terms are summed first, so that only the last addition rounds by much.
        Doubles log = Simd.MultiplyAddEstimate(f, Simd.Create(Log10ELow), exponent * Simd.Create(Log10Of2Low));
        log = Simd.MultiplyAddEstimate(LogSeries(f, s), s * Simd.Create(Log10EHigh), log);
        log = Simd.MultiplyAddEstimate(f, Simd.Create(Log10EHigh), log);
        return Simd.MultiplyAddEstimate(exponent, Simd.Create(Log10Of2High), log);
    }

    /// <summary>Whether every lane is positive and finite, and none is subnormal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static bool ArePositiveNormal(Doubles x)
    {
        // The offset takes the bits of just those numbers to the bottom of the signed range.
        const ulong SmallestBits = 1UL << MantissaBits;
        const ulong InfinityBits = 0x7FF0000000000000;
        Bits moved = x.As<double, ulong>() + Simd.Create(SignBit - SmallestBits);
        return Simd.LessThanAll(
            moved.As<ulong, long>(),
            Simd.Create(long.MinValue + (long)(InfinityBits - SmallestBits))
        );
    }

    /// <summary><see cref="Log(Doubles)"/>, to the same bits, where <see cref="ArePositiveNormal(Doubles)"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles OrdinaryLog(Doubles x)
    {
        Doubles f = SplitNormalExponent(x, out Doubles exponent) - Doubles.One;
        return LogOfParts(f, LogRatio(f), exponent);
    }

    // log(1 + x) for x ≥ 0. The quotient puts back what rounding took from the sum.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles LogOfOnePlus(Doubles x)
    {
        Doubles sum = x + Doubles.One;
        return WithSpecialLogs(sum, OrdinaryLog(sum) + (x - (sum - Doubles.One)) / sum);
    }

    // Returns p such that log(1 + f) = f + s p.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles LogSeries(Doubles f, Doubles s)
    {
        Doubles z = s * s;
        Doubles zz = z * z;

        // log(1 + f) = 2 atanh s = 2s + s z (even + z odd), and 2s = f − s f keeps the leading term exact.
        Doubles even = Simd.MultiplyAddEstimate(zz, Simd.Create(0.14617807153417325), Simd.Create(0.1818289243253687));
        Doubles odd = Simd.MultiplyAddEstimate(zz, Simd.Create(0.15331611722055008), Simd.Create(0.22222211089379496));
        even = Simd.MultiplyAddEstimate(even, zz, Simd.Create(0.28571428626253836));
        odd = Simd.MultiplyAddEstimate(odd, zz, Simd.Create(0.3999999999989889));
        even = Simd.MultiplyAddEstimate(even, zz, Simd.Create(0.666666666666667));
        return Simd.MultiplyAddEstimate(even, z, Simd.MultiplyAddEstimate(odd, zz, -f));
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
}
