using System.Numerics;
using System.Runtime.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <inheritdoc cref="ScalarMath.HalfCosSinc"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Doubles Cos, Doubles Sinc) HalfCosSinc(Doubles s) => (HalfCos(s), HalfSinc(s));

    /// <inheritdoc cref="ScalarMath.HalfCos"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles HalfCos(Doubles s)
    {
        Doubles p = Simd.MultiplyAddEstimate(
            s,
            Simd.Create(7.058260513139838e-19),
            Simd.Create(-6.997394100105603e-16)
        );
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(5.096832480945941e-13));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-2.6911443055950946e-10));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(9.688120035870874e-08));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-2.1701388888841266e-05));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(0.002604166666666644));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-0.125));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(1.0));
        if (Simd.GreaterThanAny(s, Simd.Create(LargestFittedSquare)))
        {
            p = WhereWide(s, WideHalfCos(s), p);
        }

        return p;
    }

    /// <inheritdoc cref="ScalarMath.HalfSinc"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles HalfSinc(Doubles s)
    {
        Doubles p = Simd.MultiplyAddEstimate(
            s,
            Simd.Create(2.0831318188180594e-20),
            Simd.Create(-2.3327289301160856e-17)
        );
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(1.9603240551389624e-14));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-1.2232474402250645e-11));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(5.382288909929233e-09));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-1.55009920634795e-06));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(0.00026041666666666607));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-0.020833333333333332));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(0.5));
        if (Simd.GreaterThanAny(s, Simd.Create(LargestFittedSquare)))
        {
            p = WhereWide(s, WideHalfSinc(s), p);
        }

        return p;
    }

    /// <inheritdoc cref="ScalarMath.HalfSincSlope"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles HalfSincSlope(Doubles s)
    {
        Doubles p = Simd.MultiplyAddEstimate(
            s,
            Simd.Create(1.6672744001508945e-19),
            Simd.Create(-1.6329438227167857e-16)
        );
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(1.1761949648104718e-13));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-6.116237240259075e-11));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(2.152915564109863e-08));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-4.6502976190459694e-06));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(0.0005208333333333332));
        p = Simd.MultiplyAddEstimate(p, s, Simd.Create(-0.020833333333333332));
        if (Simd.GreaterThanAny(s, Simd.Create(LargestFittedSquare)))
        {
            p = WhereWide(s, WideHalfSincSlope(s), p);
        }

        return p;
    }

    /// <inheritdoc cref="ScalarMath.ArcRatio"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles ArcRatio(Doubles w)
    {
        // The even and the odd powers are summed apart, which halves the chain.
        Doubles t = Doubles.One - Simd.Abs(w);
        Doubles tt = t * t;
        Doubles even = Simd.MultiplyAddEstimate(
            tt,
            Simd.Create(-0.0010084059125699204),
            Simd.Create(-0.010088424727177065)
        );
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(-0.02208239015508699));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(-0.015600429479710975));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(-0.0039139349985732146));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(0.00014422705966526174));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(0.0023277092002656264));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(0.010655896617673237));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(0.050793650594538574));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(0.2666666666666432));
        even = Simd.MultiplyAddEstimate(even, tt, Simd.Create(2.0));
        Doubles odd = Simd.MultiplyAddEstimate(
            tt,
            Simd.Create(0.00011911924087545249),
            Simd.Create(0.004046136820684566)
        );
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.017443729104787416));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.021177771725553796));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.0090425246704702));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.001666001874853974));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.0011881708848376566));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.004974224260014377));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.023088029186232345));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.11428571428914899));
        odd = Simd.MultiplyAddEstimate(odd, tt, Simd.Create(0.6666666666666667));
        return Simd.MultiplyAddEstimate(odd, t, even) | (w & Simd.Create(-0.0));
    }

    /// <inheritdoc cref="ScalarMath.ArcRatioSlope"/>
    [MethodImpl(OutOfLine)]
    public static Doubles ArcRatioSlope(Doubles w)
    {
        Doubles t = Doubles.One - Simd.Abs(w);
        Doubles series = Simd.MultiplyAddEstimate(t, Simd.Create(-64.0 / 315), Simd.Create(-12.0 / 35));
        series = Simd.MultiplyAddEstimate(series, t, Simd.Create(-8.0 / 15));
        series = Simd.MultiplyAddEstimate(series, t, Simd.Create(-2.0 / 3));
        Doubles closed = (w * ArcRatio(w) - Simd.Create(2.0)) / (t * (Simd.Create(2.0) - t));
        return Simd.ConditionalSelect(Simd.LessThan<double>(t, Simd.Create(ArcSeriesReach)), series, closed);
    }

    [MethodImpl(OutOfLine)]
    private static Doubles WideHalfCos(Doubles s) => SinCos(Simd.SquareRoot(s) * 0.5).Cos;

    [MethodImpl(OutOfLine)]
    private static Doubles WideHalfSinc(Doubles s)
    {
        Doubles angle = Simd.SquareRoot(s);
        return SinCos(angle * 0.5).Sin / angle;
    }

    [MethodImpl(OutOfLine)]
    private static Doubles WideHalfSincSlope(Doubles s) => (HalfCos(s) * 0.5 - HalfSinc(s)) / (s + s);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles WhereWide(Doubles s, Doubles wide, Doubles fitted) =>
        Simd.ConditionalSelect(Simd.GreaterThan<double>(s, Simd.Create(LargestFittedSquare)), wide, fitted);
}
