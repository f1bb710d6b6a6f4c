using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen.CompilerServices;

/// <summary>The abscissae of an interpolated table. Nothing here throws, whatever they hold.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Knots
{
    /// <summary>Whether they are finite, and each is above the one before.</summary>
    public static bool AreIncreasing(ReadOnlySpan<double> xs)
    {
        ref double first = ref MemoryMarshal.GetReference(xs);
        Vector<long> rises = Vector<long>.AllBitsSet;
        int i = 0;
        for (; i < xs.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            rises &= Vector.LessThan(
                Vector.LoadUnsafe(ref first, (nuint)i),
                Vector.LoadUnsafe(ref first, (nuint)i + 1)
            );
        }

        for (; i + 1 < xs.Length; i++)
        {
            if (!(xs[i] < xs[i + 1]))
            {
                return false;
            }
        }

        bool hasFiniteEnds = xs.IsEmpty || (double.IsFinite(xs[0]) && double.IsFinite(xs[^1]));
        return hasFiniteEnds && rises == Vector<long>.AllBitsSet;
    }

    /// <summary>The index of the last that is at most <paramref name="x"/>, or 0 if none is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Find(ReadOnlySpan<double> xs, double x)
    {
        ref double first = ref MemoryMarshal.GetReference(xs);
        nint low = 0;
        for (nint count = xs.Length; count > 1; count -= count >> 1)
        {
            low = Narrow(ref first, low, count >> 1, x);
        }

        return (int)low;
    }

    /// <summary>One step of a bisection. A branch would be mispredicted half the time, so it takes a mask.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static nint Narrow(ref double first, nint low, nint half, double x)
    {
        bool isInUpperHalf = Unsafe.Add(ref first, low + half) <= x;
        return low + (half & -Unsafe.BitCast<bool, byte>(isInUpperHalf));
    }
}
