using System.Numerics;
using System.Runtime.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary>The hyperbolic sine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Sinh(Doubles x)
    {
        // 2 sinh x = t + t / (t + 1), where t = eˣ − 1. A quarter of t stays finite for as long as the result does.
        Doubles quarter = Simd.Create(0.25);
        Doubles t = ExpMinusOne(Limit(Simd.Abs(x), 0, PastHyperbolicOverflow), quarter);
        t = Simd.MultiplyAddEstimate(t / (t + quarter), Simd.Create(0.5), t + t);

        // A quarter of a tiny number could lose bits, and the cubic term of the series is long gone by then.
        return Simd.ConditionalSelect(Simd.LessThan<double>(t, Simd.Create(1e-100)), x, Simd.CopySign(t, x));
    }

    /// <summary>The hyperbolic cosine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Cosh(Doubles x)
    {
        Doubles quarter = Simd.Create(0.25);
        Doubles quarterExp = ExpMinusOne(Limit(Simd.Abs(x), 0, PastHyperbolicOverflow), quarter) + quarter;
        return quarterExp + quarterExp + Simd.Create(0.125) / quarterExp;
    }

    /// <summary>The hyperbolic tangent of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Tanh(Doubles x)
    {
        // tanh x = t / (t + 2), where t = exp(2x) − 1. Beyond 20 the answer rounds to 1.
        Doubles t = ExpMinusOne(Limit(Simd.Abs(x), 0, 20) * Simd.Create(2.0), Doubles.One);
        return Simd.CopySign(t / (t + Simd.Create(2.0)), x);
    }

    /// <summary>The inverse hyperbolic sine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Asinh(Doubles x)
    {
        // log(a + √(a² + 1)), with the 1 taken out of the root so that a small argument keeps its digits.
        Doubles size = Simd.Abs(x);
        Doubles square = size * size;
        Doubles rest = square / (Doubles.One + Simd.SquareRoot(square + Doubles.One));
        return Simd.CopySign(LogOfOnePlusBoth(size, rest), x);
    }

    /// <summary>The inverse hyperbolic cosine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Acosh(Doubles x)
    {
        Doubles excess = x - Doubles.One;
        Doubles root = Simd.SquareRoot(Simd.MultiplyAddEstimate(excess, excess, excess + excess));
        return LogOfOnePlusBoth(excess, root) | Simd.LessThan<double>(x, Doubles.One);
    }

    /// <summary>The inverse hyperbolic tangent of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Atanh(Doubles x)
    {
        // Beyond 1 the quotient is below −1, and so its logarithm is NaN.
        Doubles size = Simd.Abs(x);
        return Simd.CopySign(LogOfOnePlus((size + size) / (Doubles.One - size)) * Simd.Create(0.5), x);
    }

    // log(1 + a + b), where b tends to a. Where b may have overflowed, that is log a + log 2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles LogOfOnePlusBoth(Doubles a, Doubles b)
    {
        Doubles isHuge = Simd.GreaterThan<double>(a, Simd.Create(1e100));
        return LogOfOnePlus(a + Simd.AndNot(b, isHuge)) + (isHuge & Simd.Create(Ln2));
    }
}
