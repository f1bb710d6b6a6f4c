using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace ModelGen;

/// <summary>Passes that move values between lanes, which <see cref="Vector"/> cannot express.</summary>
internal static class Scans
{
    /// <summary>Replaces each element by the largest so far. Elements must not be negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RunningMaximum(Span<int> values)
    {
        ref int start = ref MemoryMarshal.GetReference(values);
        int i = 0;
        int largest = 0;
        if (Vector256.IsHardwareAccelerated)
        {
            Vector256<int> carried = Vector256<int>.Zero;
            for (; i <= values.Length - Vector256<int>.Count; i += Vector256<int>.Count)
            {
                // The running maximum within pairs, then fours, then all eight lanes.
                Vector256<int> running = Vector256.LoadUnsafe(ref start, (uint)i);
                running = Vector256.Max(running, Vector256.Shuffle(running, Vector256.Create(0, 0, 2, 2, 4, 4, 6, 6)));
                running = Vector256.Max(running, Vector256.Shuffle(running, Vector256.Create(0, 1, 1, 1, 4, 5, 5, 5)));
                running = Vector256.Max(running, Vector256.Shuffle(running, Vector256.Create(0, 1, 2, 3, 3, 3, 3, 3)));

                Vector256.Max(running, carried).StoreUnsafe(ref start, (uint)i);
                carried = Vector256.Max(carried, Vector256.Shuffle(running, Vector256.Create(7)));
            }

            largest = carried.ToScalar();
        }

        for (; i < values.Length; i++)
        {
            // The JIT would turn Math.Max into a branch here, which no predictor can follow.
            int excess = values[i] - largest;
            largest += excess & ~(excess >> 31);
            values[i] = largest;
        }
    }

    /// <summary>
    /// Replaces each element by the sum so far, from a start. The order of the additions is not fixed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void RunningSum(Span<double> values, double start)
    {
        ref double first = ref MemoryMarshal.GetReference(values);
        int i = 0;
        if (Vector256.IsHardwareAccelerated)
        {
            Vector256<double> carried = Vector256.Create(start);
            Vector256<double> oddLanes = Vector256.Create(0, -1, 0, -1L).AsDouble();
            Vector256<double> upperLanes = Vector256.Create(0, 0, -1, -1L).AsDouble();
            for (; i <= values.Length - Vector256<double>.Count; i += Vector256<double>.Count)
            {
                // The running sum within pairs, and then all four lanes.
                Vector256<double> running = Vector256.LoadUnsafe(ref first, (uint)i);
                running += Vector256.Shuffle(running, Vector256.Create(0, 0, 2, 2L)) & oddLanes;
                running += Vector256.Shuffle(running, Vector256.Create(1L)) & upperLanes;

                (running + carried).StoreUnsafe(ref first, (uint)i);
                carried += Vector256.Shuffle(running, Vector256.Create(3L));
            }

            start = carried.ToScalar();
        }

        for (; i < values.Length; i++)
        {
            start += values[i];
            values[i] = start;
        }
    }

    /// <summary>Raises each element that is below the one before it. It is quick if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void MakeRising(Span<double> values)
    {
        ref double first = ref MemoryMarshal.GetReference(values);
        int i = 1;
        for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            if (Vector.LessThanAny(Vector.LoadUnsafe(ref first, (uint)i), Vector.LoadUnsafe(ref first, (uint)i - 1)))
            {
                break;
            }
        }

        for (; i < values.Length; i++)
        {
            values[i] = Math.Max(values[i], values[i - 1]);
        }
    }

    /// <summary>target[i] = source[indices[i]], for whole granules. The indices are not checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Gather(Span<double> target, ReadOnlySpan<double> source, ReadOnlySpan<int> indices)
    {
        const int Lanes = 8;
        const int Window = 4 * Lanes;

        ref long from = ref Unsafe.As<double, long>(ref MemoryMarshal.GetReference(source));
        int lastWindow = source.Length - Window;
        for (int i = 0; i < target.Length; i += Lanes)
        {
            ref long to = ref Unsafe.As<double, long>(ref Unsafe.Add(ref MemoryMarshal.GetReference(target), (uint)i));
            ref int index = ref Unsafe.Add(ref MemoryMarshal.GetReference(indices), (uint)i);
            if (Vector512.IsHardwareAccelerated && Avx512F.IsSupported)
            {
                // Parents in order nearly always lie within four cache lines, from which a permutation picks them at
                // once.
                int start = index & -Lanes;
                Vector256<int> offsets = Vector256.LoadUnsafe(ref index) - Vector256.Create(start);
                Vector512<long> places = Avx512F.ConvertToVector512Int64(offsets);
                if (start <= lastWindow && (places & Vector512.Create((long)-Window)) == Vector512<long>.Zero)
                {
                    ref long window = ref Unsafe.Add(ref from, (uint)start);
                    Vector512<long> fromFirstHalf = Avx512F.PermuteVar8x64x2(
                        Vector512.LoadUnsafe(ref window),
                        places,
                        Vector512.LoadUnsafe(ref window, Lanes)
                    );
                    Vector512<long> fromSecondHalf = Avx512F.PermuteVar8x64x2(
                        Vector512.LoadUnsafe(ref window, 2 * Lanes),
                        places,
                        Vector512.LoadUnsafe(ref window, 3 * Lanes)
                    );
                    Vector512<long> picked = Vector512.ConditionalSelect(
                        Vector512.LessThan(places, Vector512.Create(2L * Lanes)),
                        fromFirstHalf,
                        fromSecondHalf
                    );
                    picked.StoreUnsafe(ref to);
                    continue;
                }
            }

            GatherTwo(ref to, ref from, ref index, offset: 0);
            GatherTwo(ref to, ref from, ref index, offset: 2);
            GatherTwo(ref to, ref from, ref index, offset: 4);
            GatherTwo(ref to, ref from, ref index, offset: 6);
        }
    }

    // Integer registers have more ports for stores, and one load brings two indices.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void GatherTwo(ref long to, ref long from, ref int index, int offset)
    {
        ulong both = Unsafe.ReadUnaligned<ulong>(ref Unsafe.As<int, byte>(ref Unsafe.Add(ref index, offset)));
        int ofLowHalf = BitConverter.IsLittleEndian ? 0 : 1;
        Unsafe.Add(ref to, offset + ofLowHalf) = Unsafe.Add(ref from, (uint)both);
        Unsafe.Add(ref to, offset + 1 - ofLowHalf) = Unsafe.Add(ref from, (nuint)(both >> 32));
    }
}
