using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace ModelGen.CompilerServices;

// The functions between a rotation vector and its quaternion. As functions of the squared angle and of the scalar part
// they are smooth at the identity, and need no root, division or branch there. The halves of a vector sum two
// polynomials at once.
public static partial class ScalarMath
{
    /// <summary>cos(θ / 2) and sin(θ / 2) / θ, from θ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Cos, double Sinc) HalfCosSinc(double s)
    {
        Pair x = Vector128.Create(s);
        Pair first = Vector128.Create(1, 0.5);
        Pair rest = x;
        if (s > LaneMath.LargestFittedSquare)
        {
            (double angle, double sign) = LessWholeTurns(Math.Sqrt(s));
            Pair scale = Vector128.Create(sign, sign * angle / Math.Sqrt(s));
            x = Vector128.Create(angle * angle);
            first *= scale;
            rest = x * scale;
        }

        Pair xx = x * x;
        Pair even = Vector128.MultiplyAddEstimate(
            Vector128.Create(-6.997394100105603e-16, -2.3327289301160856e-17),
            xx,
            Vector128.Create(-2.6911443055950946e-10, -1.2232474402250645e-11)
        );
        even = Vector128.MultiplyAddEstimate(
            even,
            xx,
            Vector128.Create(-2.1701388888841266e-05, -1.55009920634795e-06)
        );
        even = Vector128.MultiplyAddEstimate(even, xx, Vector128.Create(-0.125, -0.020833333333333332));
        Pair odd = Vector128.MultiplyAddEstimate(
            Vector128.Create(7.058260513139838e-19, 2.0831318188180594e-20),
            xx,
            Vector128.Create(5.096832480945941e-13, 1.9603240551389624e-14)
        );
        odd = Vector128.MultiplyAddEstimate(odd, xx, Vector128.Create(9.688120035870874e-08, 5.382288909929233e-09));
        odd = Vector128.MultiplyAddEstimate(odd, xx, Vector128.Create(0.002604166666666644, 0.00026041666666666607));
        Pair both = Vector128.MultiplyAddEstimate(Vector128.MultiplyAddEstimate(odd, x, even), rest, first);
        return (both[0], both[1]);
    }

    /// <summary>cos(θ / 2), from θ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double HalfCos(double s) => HalfCosSinc(s).Cos;

    /// <summary>sin(θ / 2) / θ, from θ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double HalfSinc(double s) => HalfCosSinc(s).Sinc;

    /// <summary>The derivative of <see cref="HalfSinc"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double HalfSincSlope(double s)
    {
        if (s > LaneMath.LargestFittedSquare)
        {
            (double cos, double sinc) = HalfCosSinc(s);
            return (0.5 * cos - sinc) / (2 * s);
        }

        Pair xx = Vector128.Create(s * s);
        Pair evenAndOdd = Vector128.MultiplyAddEstimate(
            Vector128.Create(-1.6329438227167857e-16, 1.6672744001508945e-19),
            xx,
            Vector128.Create(-6.116237240259075e-11, 1.1761949648104718e-13)
        );
        evenAndOdd = Vector128.MultiplyAddEstimate(
            evenAndOdd,
            xx,
            Vector128.Create(-4.6502976190459694e-06, 2.152915564109863e-08)
        );
        evenAndOdd = Vector128.MultiplyAddEstimate(
            evenAndOdd,
            xx,
            Vector128.Create(-0.020833333333333332, 0.0005208333333333332)
        );
        return double.MultiplyAddEstimate(evenAndOdd[1], s, evenAndOdd[0]);
    }

    /// <summary>
    /// θ / sin(θ / 2) for the shorter turn θ, from a unit quaternion's scalar part and with its sign. It takes the
    /// vector part to the rotation vector.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ArcRatio(double w)
    {
        double t = 1 - Math.Abs(w);
        Pair t2 = Vector128.Create(t * t);
        Pair low = Vector128.MultiplyAddEstimate(
            Vector128.Create(0.00014422705966526174, 0.001666001874853974),
            t2,
            Vector128.Create(0.0023277092002656264, 0.0011881708848376566)
        );
        low = Vector128.MultiplyAddEstimate(low, t2, Vector128.Create(0.010655896617673237, 0.004974224260014377));
        low = Vector128.MultiplyAddEstimate(low, t2, Vector128.Create(0.050793650594538574, 0.023088029186232345));
        low = Vector128.MultiplyAddEstimate(low, t2, Vector128.Create(0.2666666666666432, 0.11428571428914899));
        low = Vector128.MultiplyAddEstimate(low, t2, Vector128.Create(2.0, 0.6666666666666667));
        Pair high = Vector128.MultiplyAddEstimate(
            Vector128.Create(-0.0010084059125699204, 0.00011911924087545249),
            t2,
            Vector128.Create(-0.010088424727177065, 0.004046136820684566)
        );
        high = Vector128.MultiplyAddEstimate(high, t2, Vector128.Create(-0.02208239015508699, 0.017443729104787416));
        high = Vector128.MultiplyAddEstimate(high, t2, Vector128.Create(-0.015600429479710975, 0.021177771725553796));
        high = Vector128.MultiplyAddEstimate(high, t2, Vector128.Create(-0.0039139349985732146, 0.0090425246704702));
        Pair t4 = t2 * t2;
        Pair evenAndOdd = Vector128.MultiplyAddEstimate(high, t4 * t4 * t4, low);
        return Math.CopySign(double.MultiplyAddEstimate(evenAndOdd[1], t, evenAndOdd[0]), w);
    }

    /// <summary>The derivative of <see cref="ArcRatio"/>.</summary>
    public static double ArcRatioSlope(double w)
    {
        // The closed form cancels near the identity, where its series takes over.
        double t = 1 - Math.Abs(w);
        return t < LaneMath.ArcSeriesReach
            ? -2.0 / 3 - t * (8.0 / 15 + t * (12.0 / 35 + t * (64.0 / 315)))
            : (w * ArcRatio(w) - 2) / (t * (2 - t));
    }

    // Each whole turn changes the quaternion's sign. A call here, however rare, would spill the caller's registers.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Angle, double Sign) LessWholeTurns(double angle)
    {
        double turns = Math.Round(angle * (1 / Math.Tau));
        double rest = double.MultiplyAddEstimate(turns, -Math.Tau, angle);
        double sign = 1 - 2 * (turns - 2 * Math.Floor(0.5 * turns));

        // Only an angle that has lost all its digits is left out of range.
        return (Math.Abs(rest) > 4 ? 0 : rest, sign);
    }
}
