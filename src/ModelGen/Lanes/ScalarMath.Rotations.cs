using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

// The functions between a rotation vector and its quaternion. As functions of the squared angle and of the scalar part
// they are smooth at the identity, and need no root, division or branch there.
public static partial class ScalarMath
{
    /// <summary>cos(θ / 2), from θ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double HalfCos(double s)
    {
        if (s > LaneMath.LargestFittedSquare)
        {
            return Math.Cos(0.5 * Math.Sqrt(s));
        }

        double ss = s * s;
        double low = Cubic(s, ss, -0.125, 0.002604166666666644, -2.1701388888841266e-05, 9.688120035870874e-08);
        double high = Cubic(
            s,
            ss,
            -2.6911443055950946e-10,
            5.096832480945941e-13,
            -6.997394100105603e-16,
            7.058260513139838e-19
        );
        return double.MultiplyAddEstimate(double.MultiplyAddEstimate(high, ss * ss, low), s, 1);
    }

    /// <summary>sin(θ / 2) / θ, from θ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double HalfSinc(double s)
    {
        if (s > LaneMath.LargestFittedSquare)
        {
            return Math.Sin(0.5 * Math.Sqrt(s)) / Math.Sqrt(s);
        }

        double ss = s * s;
        double low = Cubic(
            s,
            ss,
            -0.020833333333333332,
            0.00026041666666666607,
            -1.55009920634795e-06,
            5.382288909929233e-09
        );
        double high = Cubic(
            s,
            ss,
            -1.2232474402250645e-11,
            1.9603240551389624e-14,
            -2.3327289301160856e-17,
            2.0831318188180594e-20
        );
        return double.MultiplyAddEstimate(double.MultiplyAddEstimate(high, ss * ss, low), s, 0.5);
    }

    /// <summary>The derivative of <see cref="HalfSinc"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double HalfSincSlope(double s)
    {
        if (s > LaneMath.LargestFittedSquare)
        {
            return WideHalfSincSlope(s);
        }

        double ss = s * s;
        double low = Cubic(
            s,
            ss,
            -0.020833333333333332,
            0.0005208333333333332,
            -4.6502976190459694e-06,
            2.152915564109863e-08
        );
        double high = Cubic(
            s,
            ss,
            -6.116237240259075e-11,
            1.1761949648104718e-13,
            -1.6329438227167857e-16,
            1.6672744001508945e-19
        );
        return double.MultiplyAddEstimate(high, ss * ss, low);
    }

    /// <summary>
    /// θ / sin(θ / 2) for the shorter turn θ, from a unit quaternion's scalar part and with its sign. It takes the
    /// vector part to the rotation vector.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ArcRatio(double w)
    {
        double t = 1 - Math.Abs(w);
        double t2 = t * t;
        double t4 = t2 * t2;
        double t8 = t4 * t4;
        double low = double.MultiplyAddEstimate(
            Cubic(t, t2, 0.023088029186232345, 0.010655896617673237, 0.004974224260014377, 0.0023277092002656264),
            t4,
            Cubic(t, t2, 0.6666666666666667, 0.2666666666666432, 0.11428571428914899, 0.050793650594538574)
        );
        double middle = double.MultiplyAddEstimate(
            Cubic(t, t2, 0.0090425246704702, -0.015600429479710975, 0.021177771725553796, -0.02208239015508699),
            t4,
            Cubic(t, t2, 0.0011881708848376566, 0.00014422705966526174, 0.001666001874853974, -0.0039139349985732146)
        );
        double high = double.MultiplyAddEstimate(
            0.00011911924087545249,
            t4,
            Cubic(t, t2, 0.017443729104787416, -0.010088424727177065, 0.004046136820684566, -0.0010084059125699204)
        );
        double rest = double.MultiplyAddEstimate(double.MultiplyAddEstimate(high, t8, middle), t8, low);
        return Math.CopySign(double.MultiplyAddEstimate(rest, t, 2), w);
    }

    /// <summary>The derivative of <see cref="ArcRatio"/>.</summary>
    public static double ArcRatioSlope(double w)
    {
        // The closed form cancels near the identity, where its series takes over.
        double t = 1 - Math.Abs(w);
        return t < LaneMath.ArcSeriesReach
            ? Cubic(t, t * t, -2.0 / 3, -8.0 / 15, -12.0 / 35, -64.0 / 315)
            : (w * ArcRatio(w) - 2) / (t * (2 - t));
    }

    private static double WideHalfSincSlope(double s) => (0.5 * HalfCos(s) - HalfSinc(s)) / (2 * s);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Cubic(double x, double xx, double c0, double c1, double c2, double c3) =>
        double.MultiplyAddEstimate(double.MultiplyAddEstimate(c3, x, c2), xx, double.MultiplyAddEstimate(c1, x, c0));
}
