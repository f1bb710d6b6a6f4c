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

    /// <summary>log(eᵃ + eᵇ), without overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles LogSumExp(Doubles a, Doubles b) => LogSumExp(a, b, SumOverLarger(a, b));

    /// <summary>eᵃ + eᵇ over the larger of the two, which is in [1, 2] even if one is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles SumOverLarger(Doubles a, Doubles b) => Doubles.One + ExpOfLogWeight(-Simd.Abs(a - b));

    /// <summary>The rest of <see cref="LogSumExp(Doubles, Doubles)"/>. The native maximum may drop a NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles LogSumExp(Doubles a, Doubles b, Doubles sumOverLarger) =>
        (Simd.MaxNative(a, b) + OrdinaryLog(sumOverLarger)) | Simd.IsNaN(a) | Simd.IsNaN(b);

    /// <summary>
    /// eˣ for x ≤ 0, flushed to 0 below −700 so that sums of weights never meet slow subnormal numbers. A log weight
    /// has been rounded, so this spends nothing on an error of less than half an ulp of x.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles ExpOfLogWeight(Doubles x)
    {
        (Doubles remainder, Doubles power) = SplitLogWeight(x);
        return WeightOfParts(remainder, power);
    }

    /// <summary>
    /// Writes eˣ as a power of two, which is 0 if it is flushed, times the exponential of a remainder.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Remainder, Doubles Power) SplitLogWeight(Doubles x)
    {
        Doubles shift = Simd.Create(RoundingShift + ExponentBias);
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(1 / Ln2), shift);
        Doubles remainder = Simd.MultiplyAddEstimate(shifted - shift, Simd.Create(-Ln2), x);
        Doubles power = (shifted.As<double, ulong>() << MantissaBits).As<ulong, double>();
        Doubles isKept = Simd.GreaterThan<double>(x, Simd.Create(-LargestOrdinaryExponent));
        return (remainder & isKept, power & isKept);
    }

    /// <summary>The rest of <see cref="ExpOfLogWeight(Doubles)"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles WeightOfParts(Doubles r, Doubles power)
    {
        Doubles z = r * r;
        Doubles even = Simd.MultiplyAddEstimate(
            z,
            Simd.Create(2.7626357241447223e-07),
            Simd.Create(2.4801504346997686e-05)
        );
        Doubles odd = Simd.MultiplyAddEstimate(
            z,
            Simd.Create(2.764018079620985e-06),
            Simd.Create(0.00019841170270440067)
        );
        even = Simd.MultiplyAddEstimate(even, z, Simd.Create(0.0013888888932488599));
        odd = Simd.MultiplyAddEstimate(odd, z, Simd.Create(0.008333333385667782));
        even = Simd.MultiplyAddEstimate(even, z, Simd.Create(0.04166666666657314));
        odd = Simd.MultiplyAddEstimate(odd, z, Simd.Create(0.16666666666554406));
        even = Simd.MultiplyAddEstimate(even, z, Simd.Create(0.5000000000000006));
        odd = Simd.MultiplyAddEstimate(odd, z, Simd.Create(1.0000000000000067));
        even = Simd.MultiplyAddEstimate(even, z, Doubles.One);
        return Simd.MultiplyAddEstimate(odd, r, even) * power;
    }

    /// <summary>Whether the exponential of every lane is a normal number, with room to spare.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static bool AreOrdinaryExponents(Doubles x) =>
        Simd.LessThanAll(Simd.Abs(x), Simd.Create(LargestOrdinaryExponent));

    /// <summary>
    /// <see cref="Exp(Doubles)"/>, to the same bits, where <see cref="AreOrdinaryExponents(Doubles)"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles OrdinaryExp(Doubles x)
    {
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(1 / Ln2), Simd.Create(RoundingShift));
        return TimesPowerOfTwo(ExpMinusOneNearZero(RemainderOfLn2(x, shifted)) + Doubles.One, shifted);
    }

    // x × 2ᵏ, given the whole number k plus the rounding shift. Both x and the result must be normal numbers.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles TimesPowerOfTwo(Doubles x, Doubles shiftedExponent) =>
        (x.As<double, ulong>() + (shiftedExponent.As<double, ulong>() << MantissaBits)).As<ulong, double>();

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

    // scale × (eˣ − 1), for a power of two as the scale. One below 1 puts off overflow.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles ExpMinusOne(Doubles x, Doubles scale)
    {
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(1 / Ln2), Simd.Create(RoundingShift));
        Doubles power = TimesPowerOfTwo(scale, shifted);
        return Simd.MultiplyAddEstimate(ExpMinusOneNearZero(RemainderOfLn2(x, shifted)), power, power - scale);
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

    // Unlike the hardware's minimum and maximum, this keeps NaN on every platform.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Limit(Doubles x, double low, double high)
    {
        x = Simd.ConditionalSelect(Simd.LessThan<double>(x, Simd.Create(low)), Simd.Create(low), x);
        return Simd.ConditionalSelect(Simd.GreaterThan<double>(x, Simd.Create(high)), Simd.Create(high), x);
    }
}
