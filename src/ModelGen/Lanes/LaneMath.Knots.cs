using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen.CompilerServices;

public static partial class LaneMath
{
    /// <summary><see cref="Knots.Find"/> in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Doubles FindKnot(ReadOnlySpan<double> xs, Doubles x)
    {
        ref double first = ref MemoryMarshal.GetReference(xs);
        System.Numerics.Vector<long> found = default;

        // Each step of a search waits for a load, so four run side by side, or two if that is all there are.
        bool hasFour = Doubles.Count >= 4;
        for (int lane = 0; lane < Doubles.Count; lane += 4)
        {
            ref double values = ref Unsafe.Add(ref Unsafe.As<Doubles, double>(ref x), lane);
            nint low0 = 0;
            nint low1 = 0;
            nint low2 = 0;
            nint low3 = 0;
            for (nint count = xs.Length; count > 1; count -= count >> 1)
            {
                nint half = count >> 1;
                low0 = Knots.Narrow(ref first, low0, half, values);
                low1 = Knots.Narrow(ref first, low1, half, Unsafe.Add(ref values, 1));
                if (hasFour)
                {
                    low2 = Knots.Narrow(ref first, low2, half, Unsafe.Add(ref values, 2));
                    low3 = Knots.Narrow(ref first, low3, half, Unsafe.Add(ref values, 3));
                }
            }

            ref long results = ref Unsafe.Add(ref Unsafe.As<System.Numerics.Vector<long>, long>(ref found), lane);
            results = low0;
            Unsafe.Add(ref results, 1) = low1;
            if (hasFour)
            {
                Unsafe.Add(ref results, 2) = low2;
                Unsafe.Add(ref results, 3) = low3;
            }
        }

        return FromIntBits(Simd.As<long, int>(found));
    }
}
