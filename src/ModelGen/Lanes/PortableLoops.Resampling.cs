using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using ModelGen.CompilerServices;
using Doubles = System.Numerics.Vector<double>;
using Longs = System.Numerics.Vector<long>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

internal sealed partial class PortableLoops
{
    [MethodImpl(Standalone)]
    public override void ToIntegers(Span<long> integers, ReadOnlySpan<double> weights, double scale)
    {
        // Below 2⁵², adding that leaves the nearest integer in the low bits. Few blocks have so many offspring.
        const double TwoTo52 = 1L << 52;
        if (scale < TwoTo52)
        {
            Doubles shift = Simd.Create(TwoTo52);
            for (int i = 0; i < integers.Length; i += Doubles.Count)
            {
                Longs rounded =
                    (Load(weights, i) * Simd.Create(scale) + shift).As<double, long>() - shift.As<double, long>();
                rounded.StoreUnsafe(ref MemoryMarshal.GetReference(integers), (uint)i);
            }

            return;
        }

        for (int i = 0; i < integers.Length; i += Doubles.Count)
        {
            Longs rounded = Nearest(Load(weights, i) * Simd.Create(scale));
            rounded.StoreUnsafe(ref MemoryMarshal.GetReference(integers), (uint)i);
        }
    }

    // Each pass compares a vector of points with a window of ends, and moves on in whichever of the two stops first.
    [MethodImpl(Standalone)]
    [SkipLocalsInit]
    public override void Merge(Span<int> counts, ReadOnlySpan<double> points, ReadOnlySpan<double> ends, int start)
    {
        const int Window = 8;
        Span<long> wide = stackalloc long[BlockLayout.Size + BlockLayout.Granule];
        ref long firstWide = ref MemoryMarshal.GetReference(wide[..(counts.Length + Longs.Count)]);
        ref double firstPoint = ref MemoryMarshal.GetReference(points);
        ref double firstEnd = ref MemoryMarshal.GetReference(ends);

        Longs beforeWindow = Simd.Create((long)start);
        Longs passed = beforeWindow;
        for (nint i = 0, j = 0; i < counts.Length; )
        {
            // Numbers that are not negative sort as their bits do.
            ref double lastPoint = ref Unsafe.Add(ref firstPoint, i + (Doubles.Count - 1));
            ref double lastEnd = ref Unsafe.Add(ref firstEnd, j + (Window - 1));
            long gap = Unsafe.As<double, long>(ref lastPoint) - Unsafe.As<double, long>(ref lastEnd);
            nint arePointsDone = (nint)(gap >> 63);

            Doubles at = Simd.LoadUnsafe(ref firstPoint, (nuint)i);
            ref double window = ref Unsafe.Add(ref firstEnd, j);
            Longs lower = MinusPassed(at, ref window, 0) + MinusPassed(at, ref window, 2);
            Longs upper = MinusPassed(at, ref window, 4) + MinusPassed(at, ref window, 6);
            passed -= lower + upper;
            passed.StoreUnsafe(ref firstWide, (nuint)i);

            Longs areDone = Simd.LessThan<double>(Simd.Create(lastPoint), Simd.Create(lastEnd)).As<double, long>();
            beforeWindow += Simd.AndNot(Simd.Create((long)Window), areDone);
            passed = Simd.ConditionalSelect(areDone, beforeWindow, passed);
            i += Doubles.Count & arePointsDone;
            j += Window & ~arePointsDone;
        }

        Narrow(counts, wide);
    }

    // Minus the number of ends, out of two, that each point has reached.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Longs MinusPassed(Doubles points, ref double ends, int first) =>
        Simd.LessThanOrEqual<double>(Simd.Create(Unsafe.Add(ref ends, first)), points).As<double, long>()
        + Simd.LessThanOrEqual<double>(Simd.Create(Unsafe.Add(ref ends, first + 1)), points).As<double, long>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Narrow(Span<int> narrow, ReadOnlySpan<long> wide)
    {
        ref long first = ref MemoryMarshal.GetReference(wide);
        int i = 0;
        for (; i <= narrow.Length - 2 * Longs.Count; i += 2 * Longs.Count)
        {
            Longs upper = Simd.LoadUnsafe(ref first, (uint)(i + Longs.Count));
            Simd.Narrow(Simd.LoadUnsafe(ref first, (uint)i), upper).StoreUnsafe(ref narrow[i]);
        }

        for (; i < narrow.Length; i++)
        {
            narrow[i] = (int)wide[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Longs Nearest(Doubles x)
    {
        if (Avx512DQ.IsSupported || !Sse2.IsSupported)
        {
            return Simd.ConvertToInt64Native(Simd.Round(x));
        }

        // Older x86 converts one lane at a time, so each half of the integer is read from the bits of a shifted double.
        const double TwoTo32 = 1L << 32;
        Doubles shift = Simd.Create(LaneMath.RoundingShift);
        Doubles upper = x * Simd.Create(1 / TwoTo32) + shift;
        Doubles lower = x - (upper - shift) * Simd.Create(TwoTo32) + shift;
        return (upper.As<double, long>() << 32) + (lower.As<double, long>() - shift.As<double, long>());
    }
}
