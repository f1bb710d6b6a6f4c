using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace ModelGen.CompilerServices;

// A step of one filter waits on these, so they are inlined, and kept to few instructions in short chains: the two
// halves of a vector sum two polynomials at once, and branches, which a tracker makes predictable, pick the quadrant.
// Zeros, huge arguments and special values are left to Math.
public static partial class ScalarMath
{
    private static bool HasFma
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Fma.IsSupported || AdvSimd.Arm64.IsSupported;
    }

    /// <summary>The sine and cosine, within 2 ulp.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Sin, double Cos) SinCos(double x)
    {
        // Radians have no other unit. Below 10⁶ the count of quarter turns has 20 bits.
        if (!Vector128.IsHardwareAccelerated || !(Math.Abs(x) is > 0 and < 1e6))
        {
            return (Math.Sin(x), Math.Cos(x));
        }

        double shifted = double.MultiplyAddEstimate(x, 2 / Math.PI, LaneMath.RoundingShift);
        double r = LessQuarterTurns(x, shifted - LaneMath.RoundingShift);

        // sin r = r + r z p(z) and cos r = 1 + z q(z), with z = r².
        Pair z = Vector128.Create(r * r);
        Pair zz = z * z;
        Pair low = Vector128.MultiplyAddEstimate(
            z,
            Vector128.Create(0.008333333333330925, 0.041666666666666664),
            Vector128.Create(-0.16666666666666666, -0.5)
        );
        Pair middle = Vector128.MultiplyAddEstimate(
            z,
            Vector128.Create(2.755731608381636e-06, 2.480158729874307e-05),
            Vector128.Create(-0.00019841269836722418, -0.0013888888888887382)
        );
        Pair high = Vector128.MultiplyAddEstimate(
            z,
            Vector128.Create(1.5917848524808262e-10, 2.0876143827993133e-09),
            Vector128.Create(-2.5051127944014188e-08, -2.7557317260008837e-07)
        );
        low = Vector128.MultiplyAddEstimate(middle, zz, low);
        high = Vector128.MultiplyAddEstimate(zz, Vector128.Create(0, -1.1382456778061306e-11), high);
        Pair leading = Vector128.Create(r, 1);
        Pair both = Vector128.MultiplyAddEstimate(
            Vector128.MultiplyAddEstimate(high, zz * zz, low),
            leading * z,
            leading
        );

        long quadrant = BitConverter.DoubleToInt64Bits(shifted);
        if ((quadrant & 2) != 0)
        {
            both = -both;
        }

        return (quadrant & 1) == 0 ? (both[0], both[1]) : (both[1], -both[0]);
    }

    /// <summary>The angle of the point (x, y), within 2 ulp.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Atan2(double y, double x)
    {
        double up = Math.Abs(y);
        double across = Math.Abs(x);
        if (!Vector128.IsHardwareAccelerated || !(up + across is > 0 and < 1e300))
        {
            return Math.Atan2(y, x);
        }

        // The angle is an offset plus atan t, with |t| ≤ 1/2. Near the diagonal, the subtraction is exact.
        double t;
        double offset;
        if (up + up <= across)
        {
            t = up / across;
            offset = 0;
        }
        else if (across + across <= up)
        {
            t = -across / up;
            offset = Math.PI / 2;
        }
        else
        {
            t = (up - across) / (up + across);
            offset = Math.PI / 4;
        }

        if (x < 0)
        {
            t = -t;
            offset = Math.PI - offset;
        }

        // atan t = t + t z p(z), with z = t². Each half sums six of p's twelve terms.
        double square = t * t;
        Pair z = Vector128.Create(square);
        Pair zz = z * z;
        Pair low = Vector128.MultiplyAddEstimate(
            z,
            Vector128.Create(0.199999999999916, 0.058664967492257074),
            Vector128.Create(-0.33333333333333326, -0.06665052856794013)
        );
        Pair middle = Vector128.MultiplyAddEstimate(
            z,
            Vector128.Create(0.11111110990139533, 0.04283578705573422),
            Vector128.Create(-0.14285714284106285, -0.05157516225552972)
        );
        Pair high = Vector128.MultiplyAddEstimate(
            z,
            Vector128.Create(0.07692198451257941, 0.011152908092096216),
            Vector128.Create(-0.09090904370311348, -0.02895352123252625)
        );
        Pair fourth = zz * zz;
        Pair halves = Vector128.MultiplyAddEstimate(high, fourth, Vector128.MultiplyAddEstimate(middle, zz, low));
        double p = double.MultiplyAddEstimate(halves[1], fourth[0] * zz[0], halves[0]);
        double angle = double.MultiplyAddEstimate(p, square * t, t + offset);
        return double.IsNegative(y) ? -angle : angle;
    }

    // π/2 in parts. Without a fused multiply-add the leading parts have 33 bits, so that their products are exact.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LessQuarterTurns(double x, double turns)
    {
        if (HasFma)
        {
            double rough = Math.FusedMultiplyAdd(turns, -1.5707963267948966, x);
            double fine = Math.FusedMultiplyAdd(turns, -6.123233995736765e-17, rough);
            return Math.FusedMultiplyAdd(turns, -1.0828566739219139e-32, fine);
        }

        return x
            - turns * 1.5707963267341256
            - turns * 6.077100506303966e-11
            - turns * 2.0222662487111665e-21
            - turns * 8.4784276603689e-32;
    }
}
