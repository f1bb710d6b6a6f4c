using System.Numerics;
using System.Runtime.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary>C#'s cast to <see langword="int"/>: it truncates, saturates, and turns NaN into 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles ToInt32(Doubles x)
    {
        // The mask clears a NaN, and adding 0 turns −0 into 0.
        Doubles clamped = Simd.ClampNative(
            x & Simd.Equals<double>(x, x),
            Simd.Create<double>(int.MinValue),
            Simd.Create<double>(int.MaxValue)
        );
        return Simd.Truncate(clamped) + Doubles.Zero;
    }

    /// <summary>The integer in each lane as bits, in the low half of the lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static System.Numerics.Vector<int> IntBits(Doubles x) => (x + Simd.Create(RoundingShift)).As<double, int>();

    /// <summary>The inverse of <see cref="IntBits(Doubles)"/>. It ignores the high half of each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles FromIntBits(System.Numerics.Vector<int> x)
    {
        Bits offsetBy2To31 = (x.As<int, ulong>() & Simd.Create(0xFFFF_FFFFUL)) ^ Simd.Create(0x4330_0000_8000_0000UL);
        return offsetBy2To31.As<ulong, double>() - Simd.Create(TwoTo52 + TwoTo31);
    }

    /// <summary>C#'s <c>&lt;&lt;</c> on integers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles ShiftLeft(Doubles x, Doubles count) =>
        FromIntBits(IntBits(x) * IntBits((Doubles.One.As<double, ulong>() + Binades(count)).As<ulong, double>()));

    /// <summary>C#'s <c>&gt;&gt;</c> on integers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles ShiftRight(Doubles x, Doubles count) =>
        Simd.Floor(x * (Doubles.One.As<double, ulong>() - Binades(count)).As<ulong, double>()) + Doubles.Zero;

    /// <summary>C#'s <c>&gt;&gt;&gt;</c> on integers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles UnsignedShiftRight(Doubles x, Doubles count)
    {
        Doubles unsigned = x + (Simd.LessThan<double>(x, Doubles.Zero) & Simd.Create(2 * TwoTo31));
        return FromIntBits(IntBits(ShiftRight(unsigned, count)));
    }

    /// <summary><see cref="Math.IEEERemainder"/>, exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles IeeeRemainder(Doubles x, Doubles y)
    {
        Doubles dividend = Simd.Abs(x);
        Doubles divisor = Simd.Abs(y);
        Doubles quotient = Simd.Round(dividend / divisor);
        if (!CanFuseRemainder(quotient, divisor))
        {
            return IeeeRemainderByLane(x, y);
        }

        // The division may have rounded to a tie, which may then have gone the wrong way.
        Doubles rest = Simd.FusedMultiplyAdd(-quotient, divisor, dividend);
        rest -= Simd.CopySign(divisor, rest) & Simd.GreaterThan<double>(Simd.Abs(rest + rest), divisor);
        return rest ^ (x & Simd.Create(-0.0));
    }

    /// <summary>C#'s <c>%</c>, exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Remainder(Doubles x, Doubles y)
    {
        Doubles dividend = Simd.Abs(x);
        Doubles divisor = Simd.Abs(y);
        Doubles quotient = Simd.Floor(dividend / divisor);
        if (!CanFuseRemainder(quotient, divisor))
        {
            return RemainderByLane(x, y);
        }

        // The division may have rounded up to the next integer.
        Doubles tooMany = Simd.LessThan<double>(Simd.FusedMultiplyAdd(-quotient, divisor, dividend), Doubles.Zero);
        return Simd.CopySign(Simd.FusedMultiplyAdd((tooMany & Doubles.One) - quotient, divisor, dividend), x);
    }

    /// <summary>The table's element at each lane's index, or 0 where the index is outside the table.</summary>
    /// <typeparam name="T">A primitive number or <see langword="bool"/>.</typeparam>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles Gather<T>(ReadOnlySpan<T> table, Doubles index)
        where T : struct
    {
        System.Numerics.Vector<int> indices = IntBits(index);
        Doubles values = Doubles.Zero;
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            Unsafe.Add(ref Unsafe.As<Doubles, double>(ref values), lane) = Tables.Number(
                table,
                Unsafe.Add(ref Unsafe.As<System.Numerics.Vector<int>, int>(ref indices), 2 * lane)
            );
        }

        return values;
    }

    // What a shift adds to a double's bits. As in C#, only the count's low five bits matter.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Bits Binades(Doubles count) => (IntBits(count).As<int, ulong>() & Simd.Create(31UL)) << MantissaBits;

    // Below 10¹⁵, which is under 2⁵⁰, rounding moves a quotient by less than 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool CanFuseRemainder(Doubles quotient, Doubles divisor) =>
        HasFma
        && !Simd.GreaterThanAny(quotient, Simd.Create(1e15))
        && !Simd.GreaterThanAny(divisor, Simd.Create(double.MaxValue));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Doubles IeeeRemainderByLane(Doubles x, Doubles y)
    {
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            x = x.WithElement(lane, Math.IEEERemainder(x[lane], y[lane]));
        }

        return x;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Doubles RemainderByLane(Doubles x, Doubles y)
    {
        for (int lane = 0; lane < Doubles.Count; lane++)
        {
            x = x.WithElement(lane, x[lane] % y[lane]);
        }

        return x;
    }
}
