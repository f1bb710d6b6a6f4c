using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary>The sine and cosine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Doubles Sin, Doubles Cos) SinCos(Doubles x)
    {
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(2 / Math.PI), Simd.Create(RoundingShift));
        Doubles reduced = RemainderOfQuarterTurns(x, shifted - Simd.Create(RoundingShift));
        Bits quadrant = shifted.As<double, ulong>();

        if (HasHugeAngle(x))
        {
            // The operators keep these two in registers: a variable that a call returns into must live in memory.
            reduced = -AngleWithinQuadrant(-x);
            quadrant = Quadrant(x) & Simd.Create(3UL);
        }

        return SinCosInQuadrant(reduced, quadrant);
    }

    /// <summary>The tangent of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Tan(Doubles x)
    {
        (Doubles sin, Doubles cos) = SinCos(x);
        return sin / cos;
    }

    /// <summary>The angle of each point (x, y).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Atan2(Doubles y, Doubles x)
    {
        (Doubles tangent, Doubles offset) = ReduceAtan2(y, x);
        return AtanPlus(tangent, offset, sign: y);
    }

    /// <summary>The arctangent of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Atan(Doubles x) => Atan2(x, Doubles.One);

    /// <summary>The arcsine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Asin(Doubles x) => Atan2(x, OtherLeg(x));

    /// <summary>The arccosine of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Acos(Doubles x) => Atan2(OtherLeg(x), x);

    /// <summary>Each lane brought into [−π, π] by whole turns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles WrapAngle(Doubles x)
    {
        Doubles turns = Simd.Round(x * Simd.Create(1 / Math.Tau));
        Doubles wrapped = Simd.MultiplyAddEstimate(turns, Simd.Create(-Math.Tau), x);

        // Rounding can leave an odd multiple of π just outside.
        Doubles limited = Simd.MinNative(Simd.Create(Math.PI), Simd.MaxNative(Simd.Create(-Math.PI), wrapped));

        // On x86 the minimum and maximum keep a NaN in their second argument. Elsewhere its mask puts one back.
        return Sse2.IsSupported ? limited : limited | Simd.IsNaN(wrapped);
    }

    /// <summary>Whether some lane is too large for <see cref="OrdinarySinCos(Doubles)"/>.</summary>
    /// <remarks>
    /// Radians have no other unit. Below 10⁶ the count of quarter turns has 20 bits, and its products with 33-bit parts
    /// of π/2 are exact. Fused, the parts have 159 bits, which leaves a count of 40 bits ample room.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static bool HasHugeAngle(Doubles x) => Simd.GreaterThanAny(Simd.Abs(x), Simd.Create(HasFma ? 1e12 : 1e6));

    /// <summary><see cref="SinCos(Doubles)"/>, to the same bits and with no call, unless an angle is huge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Sin, Doubles Cos) OrdinarySinCos(Doubles x)
    {
        (Doubles reduced, Bits quadrant) = ReduceAngle(x);
        return SinCosInQuadrant(reduced, quadrant);
    }

    /// <summary>
    /// An angle that is not huge, as a count of quarter turns in the low bits, and what is left over.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Reduced, Bits Quadrant) ReduceAngle(Doubles x)
    {
        Doubles shifted = Simd.MultiplyAddEstimate(x, Simd.Create(2 / Math.PI), Simd.Create(RoundingShift));
        return (RemainderOfQuarterTurns(x, shifted - Simd.Create(RoundingShift)), shifted.As<double, ulong>());
    }

    /// <summary>Writes the size of a point's angle as offset + atan(tangent), with a tangent within ±½.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Tangent, Doubles Offset) ReduceAtan2(Doubles y, Doubles x)
    {
        Doubles across = Simd.Abs(x);
        Doubles up = Simd.Abs(y);
        Doubles isSteep = Simd.GreaterThan<double>(up, across);

        // Either way, a NaN is kept in one of the two.
        Doubles low = Sse2.IsSupported ? Simd.MinNative(across, up) : Simd.ConditionalSelect(isSteep, across, up);
        Doubles high = Sse2.IsSupported ? Simd.MaxNative(up, across) : Simd.ConditionalSelect(isSteep, up, across);

        // Near the largest double, the sums below would overflow.
        if (Simd.GreaterThanAny(high, Simd.Create(1e300)))
        {
            low = RatioOfHuge(low, high);
            high = Doubles.One;
        }

        // Above a ratio of one half, turn back by π/4; the subtraction is then exact. A NaN is turned too, and so
        // reaches the numerator. At the origin, 0 / 0 becomes 0 / ε.
        Doubles isShallow = Simd.LessThanOrEqual<double>(low + low, high);
        Doubles t =
            (low - Simd.AndNot(high, isShallow))
            / (Simd.MaxNative(Simd.Create(double.Epsilon), high) + Simd.AndNot(low, isShallow));

        // The reflections are worked out while the division runs, so that nothing but the sign follows the polynomial.
        Doubles fromUpright = Simd.ConditionalSelect(
            isShallow,
            Simd.AndNot(Simd.Create(Math.PI / 2), isSteep),
            Simd.Create(Math.PI / 4)
        );
        Doubles offset = Simd.Create(Math.PI / 2) - (fromUpright ^ (x & Simd.Create(-0.0)));
        return (t ^ ((isSteep ^ x) & Simd.Create(-0.0)), offset);
    }

    /// <summary>offset + atan t for |t| ≤ ½, with the sign of another number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Doubles AtanPlus(Doubles t, Doubles offset, Doubles sign)
    {
        // atan t = t + t z p(z). Estrin's scheme sums p in three independent groups of four terms.
        Doubles z = t * t;
        Doubles z2 = z * z;
        Doubles z4 = z2 * z2;
        Doubles lowTerms = Simd.MultiplyAddEstimate(
            Simd.MultiplyAddEstimate(z, Simd.Create(0.11111110990139533), Simd.Create(-0.14285714284106285)),
            z2,
            Simd.MultiplyAddEstimate(z, Simd.Create(0.199999999999916), Simd.Create(-0.33333333333333326))
        );
        Doubles middleTerms = Simd.MultiplyAddEstimate(
            Simd.MultiplyAddEstimate(z, Simd.Create(0.058664967492257074), Simd.Create(-0.06665052856794013)),
            z2,
            Simd.MultiplyAddEstimate(z, Simd.Create(0.07692198451257941), Simd.Create(-0.09090904370311348))
        );
        Doubles highTerms = Simd.MultiplyAddEstimate(
            Simd.MultiplyAddEstimate(z, Simd.Create(0.011152908092096216), Simd.Create(-0.02895352123252625)),
            z2,
            Simd.MultiplyAddEstimate(z, Simd.Create(0.04283578705573422), Simd.Create(-0.05157516225552972))
        );
        Doubles p = Simd.MultiplyAddEstimate(Simd.MultiplyAddEstimate(highTerms, z4, middleTerms), z4, lowTerms);
        return Simd.MultiplyAddEstimate(p, z * t, t + offset) | (sign & Simd.Create(-0.0));
    }

    /// <summary>The sine and cosine of half of an angle in [−π, π], each to within 5 × 10⁻¹⁶.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Sin, Doubles Cos) SinCosOfHalf(Doubles x)
    {
        Doubles z = x * x;
        Doubles sin = Simd.MultiplyAddEstimate(
            z,
            Simd.Create(-2.2504844677315543e-17),
            Simd.Create(1.9590049216510795e-14)
        );
        Doubles cos = Simd.MultiplyAddEstimate(
            z,
            Simd.Create(7.061273170498919e-19),
            Simd.Create(-6.997491385327166e-16)
        );
        sin = Simd.MultiplyAddEstimate(sin, z, Simd.Create(-1.2232364231793256e-11));
        cos = Simd.MultiplyAddEstimate(cos, z, Simd.Create(5.096833707866942e-13));
        sin = Simd.MultiplyAddEstimate(sin, z, Simd.Create(5.382288400209702e-09));
        cos = Simd.MultiplyAddEstimate(cos, z, Simd.Create(-2.6911443132148953e-10));
        sin = Simd.MultiplyAddEstimate(sin, z, Simd.Create(-1.5500992050673357e-06));
        cos = Simd.MultiplyAddEstimate(cos, z, Simd.Create(9.688120036111802e-08));
        sin = Simd.MultiplyAddEstimate(sin, z, Simd.Create(0.0002604166666650861));
        cos = Simd.MultiplyAddEstimate(cos, z, Simd.Create(-2.1701388888844858e-05));
        sin = Simd.MultiplyAddEstimate(sin, z, Simd.Create(-0.02083333333333259));
        cos = Simd.MultiplyAddEstimate(cos, z, Simd.Create(0.002604166666666646));
        sin = Simd.MultiplyAddEstimate(sin, z, Simd.Create(0.5));
        cos = Simd.MultiplyAddEstimate(cos, z, Simd.Create(-0.125));
        return (sin * x, Simd.MultiplyAddEstimate(cos, z, Doubles.One));
    }

    // The sine and cosine for |r| ≤ π/4.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Doubles Sin, Doubles Cos) SinCosNearZero(Doubles r)
    {
        Doubles z = r * r;
        Doubles zz = z * z;

        Doubles sinEven = Simd.MultiplyAddEstimate(
            zz,
            Simd.Create(-2.5051127944014188e-08),
            Simd.Create(-0.00019841269836722418)
        );
        Doubles sinOdd = Simd.MultiplyAddEstimate(
            zz,
            Simd.Create(1.5917848524808262e-10),
            Simd.Create(2.755731608381636e-06)
        );
        sinEven = Simd.MultiplyAddEstimate(sinEven, zz, Simd.Create(-0.16666666666666666));
        sinOdd = Simd.MultiplyAddEstimate(sinOdd, zz, Simd.Create(0.008333333333330925));

        // A product keeps the sign of −0, which a sum would lose.
        Doubles sin = Simd.MultiplyAddEstimate(Simd.MultiplyAddEstimate(sinOdd, z, sinEven), z, Doubles.One) * r;

        Doubles cosEven = Simd.MultiplyAddEstimate(
            zz,
            Simd.Create(2.0876143827993133e-09),
            Simd.Create(2.480158729874307e-05)
        );
        Doubles cosOdd = Simd.MultiplyAddEstimate(
            zz,
            Simd.Create(-1.1382456778061306e-11),
            Simd.Create(-2.7557317260008837e-07)
        );
        cosEven = Simd.MultiplyAddEstimate(cosEven, zz, Simd.Create(0.041666666666666664));
        cosOdd = Simd.MultiplyAddEstimate(cosOdd, zz, Simd.Create(-0.0013888888888887382));
        Doubles cos = Simd.MultiplyAddEstimate(
            Simd.MultiplyAddEstimate(cosOdd, z, cosEven),
            zz,
            Simd.MultiplyAddEstimate(z, Simd.Create(-0.5), Doubles.One)
        );
        return (sin, cos);
    }

    /// <summary>The sine and cosine of what <see cref="ReduceAngle(Doubles)"/> gives.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (Doubles Sin, Doubles Cos) SinCosInQuadrant(Doubles reduced, Bits quadrant)
    {
        (Doubles sin, Doubles cos) = SinCosNearZero(reduced);

        // An odd quadrant swaps the two. The sine is negative in quadrants 2 and 3, and the cosine in 1 and 2.
        Doubles oddSign = (quadrant << 63).As<ulong, double>();
        Doubles sinSign = ((quadrant << 62) & Simd.Create(SignBit)).As<ulong, double>();
        return (
            NativeLanes.SelectBySign(oddSign, cos, sin) ^ sinSign,
            NativeLanes.SelectBySign(oddSign, sin, cos) ^ (sinSign ^ oddSign)
        );
    }

    // √(1 − x²), without cancellation near ±1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles OtherLeg(Doubles x) =>
        Simd.SquareRoot(HasFma ? Simd.FusedMultiplyAdd(-x, x, Doubles.One) : (Doubles.One - x) * (Doubles.One + x));

    // π/2 in parts. Without a fused multiply-add the leading parts have 33 bits, so that their products are exact.
    // Every part is positive, which keeps the sign of −0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles RemainderOfQuarterTurns(Doubles x, Doubles k)
    {
        if (HasFma)
        {
            x = Simd.FusedMultiplyAdd(k, Simd.Create(-1.5707963267948966), x);
            x = Simd.FusedMultiplyAdd(k, Simd.Create(-6.123233995736765e-17), x);
            return Simd.FusedMultiplyAdd(k, Simd.Create(-1.0828566739219139e-32), x);
        }

        return x
            - k * Simd.Create(1.5707963267341256)
            - k * Simd.Create(6.077100506303966e-11)
            - k * Simd.Create(2.0222662487111665e-21)
            - k * Simd.Create(8.4784276603689e-32);
    }

    // Huge arguments borrow the exact range reduction inside Math.SinCos.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Doubles AngleWithinQuadrant(Doubles x)
    {
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            (double sin, double cos) = Math.SinCos(x[lane]);
            double tangent = Math.Abs(sin) > Math.Abs(cos) ? -cos / sin : sin / cos;
            x = x.WithElement(lane, Math.Atan(tangent));
        }

        return x;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Bits Quadrant(Doubles x)
    {
        Bits quadrant = Bits.Zero;
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            (double sin, double cos) = Math.SinCos(x[lane]);
            if (Math.Abs(sin) > Math.Abs(cos))
            {
                quadrant = quadrant.WithElement(lane, sin > 0 ? 1UL : 3UL);
            }
            else
            {
                quadrant = quadrant.WithElement(lane, cos > 0 ? 0UL : 2UL);
            }
        }

        return quadrant;
    }

    // Equal arguments, which takes in ∞ and ∞, have a ratio of 1, and the origin has 0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles RatioOfHuge(Doubles low, Doubles high) =>
        Simd.ConditionalSelect(
            Simd.Equals<double>(low, high),
            Doubles.One & Simd.GreaterThan<double>(high, Doubles.Zero),
            low / high
        );
}
