using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;

namespace ModelGen.CompilerServices;

/// <summary>
/// The functions that vector kernels call. Each follows <see cref="Math"/> on special values and is within 4 ulp of it.
/// A Boolean lane has all its bits set or none; an integer lane holds the integer as a double.
/// </summary>
/// <remarks>
/// Polynomials are Chebyshev fits over the reduced range, computed to 60 digits and rounded. These functions are
/// inlined many times into one kernel, where every local and call counts against the JIT's limits. So they reuse
/// locals, and nest more than the rest of the runtime does.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public static partial class LaneMath
{
    // Adding 1.5 × 2^52 rounds to an integer and leaves it, in two's complement, in the low bits.
    internal const double RoundingShift = 6755399441055744.0;

    // The polynomials of a rotation's squared angle reach a little past half a turn.
    internal const double LargestFittedSquare = 10;

    // Here four terms of a series and the closed form that cancels both keep twelve digits.
    internal const double ArcSeriesReach = 1e-3;

    // From this size up, a negative binomial count is a Poisson one to the last digit.
    internal const double LargestSize = 1e30;

    private const ulong SignBit = 1UL << 63;

    private const double TwoTo31 = 2147483648.0;
    private const double TwoTo52 = 4503599627370496.0;
    private const double TwoTo54 = 18014398509481984.0;
    private const double SmallestNormal = 2.2250738585072014e-308;

    // The layout of a double.
    private const int MantissaBits = 52;
    private const ulong ExponentBias = 1023;

    private const double Ln2 = 0.6931471805599453;

    // log₁₀ e, and what rounding it to a double leaves out.
    private const double Log10EHigh = 0.4342944819032518;
    private const double Log10ELow = 1.098319650216765e-17;

    // log₁₀ 2 in two parts, like Ln2 below.
    private const double Log10Of2High = 0.30102999560767785;
    private const double Log10Of2Low = 5.630334806675098e-11;

    // Ln2 in two parts. The first has 32 significant bits, so its product with an exponent is exact.
    private const double Ln2High = 0.6931471806019545;
    private const double Ln2Low = -4.2009150726810846e-11;

    private const double LargestOrdinaryExponent = 700;

    // sinh and cosh overflow from 710.476, and a quarter of eˣ does not until 711.17.
    private const double PastHyperbolicOverflow = 710.6;

    // From here, eight terms of Stirling's series reach full precision.
    private const double StirlingFrom = 8;

    // Stands for a binomial draw that rejection has yet to make.
    private const double Undrawn = -1;

    // A binomial's rejection holds from a mean of 10, but inversion is faster up to about here.
    private const double BinomialRejectionFrom = 24;

    // Below any first mass of a binomial's inversion, which is at least 4⁻²⁴, and far finer than a uniform draw.
    private const double NegligibleMass = 1e-18;

    // Only a count that has already overflowed is larger, and rejection might never end for it.
    private const double MostTrials = 1e15;

    // For a function that is too long to inline. It is optimised from its first call, as the kernels are.
    private const MethodImplOptions OutOfLine = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    /// <summary>A Boolean as a lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Mask(bool value) => BitConverter.Int64BitsToDouble(-(long)Unsafe.BitCast<bool, byte>(value));

    internal static bool HasFma
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => System.Runtime.Intrinsics.X86.Fma.IsSupported || AdvSimd.Arm64.IsSupported;
    }
}
