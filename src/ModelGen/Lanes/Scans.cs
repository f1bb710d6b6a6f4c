using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace ModelGen;

/// <summary>Passes that move values between lanes, which <see cref="System.Numerics.Vector"/> cannot express.</summary>
internal static class Scans
{
    /// <summary>Replaces each element by the largest so far. Elements must not be negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RunningMaximum(Span<int> values)
    {
        ref int start = ref MemoryMarshal.GetReference(values);
        int i = 0, largest = 0;
        if (Vector256.IsHardwareAccelerated)
        {
            Vector256<int> carried = Vector256<int>.Zero;
            for (; i <= values.Length - Vector256<int>.Count; i += Vector256<int>.Count)
            {
                Vector256<int> v = Vector256.LoadUnsafe(ref start, (uint)i);
                v = Vector256.Max(v, Vector256.Shuffle(v, Vector256.Create(0, 0, 2, 2, 4, 4, 6, 6)));
                v = Vector256.Max(v, Vector256.Shuffle(v, Vector256.Create(0, 1, 1, 1, 4, 5, 5, 5)));
                v = Vector256.Max(v, Vector256.Shuffle(v, Vector256.Create(0, 1, 2, 3, 3, 3, 3, 3)));
                Vector256.Max(v, carried).StoreUnsafe(ref start, (uint)i);
                carried = Vector256.Max(carried, Vector256.Shuffle(v, Vector256.Create(7)));
            }

            largest = carried.ToScalar();
        }

        for (; i < values.Length; i++)
        {
            // The JIT would turn Math.Max into a branch here, which no predictor can follow.
            int excess = values[i] - largest;
            values[i] = largest += excess & ~(excess >> 31);
        }
    }
}
