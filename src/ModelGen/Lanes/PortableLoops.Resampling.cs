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
