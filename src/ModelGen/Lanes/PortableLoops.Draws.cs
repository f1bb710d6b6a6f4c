using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

internal sealed partial class PortableLoops
{
    [MethodImpl(Standalone)]
    public override void FillNormal(Span<double> draws, ulong stream, int first, Lookahead ahead = default)
    {
        // Particles i and i + 8 of each 16 share one transform, whatever the vector width.
        const int Half = BlockLayout.Granule / 2;
        Bits step = Simd.Create(unchecked(BlockLayout.Granule * RandomBits.Increment));
        nuint length = (uint)draws.Length;
        for (int lane = 0; lane < Half; lane += Doubles.Count)
        {
            // Five short passes, which park their halfway values in the draws: the processor overlaps short chains
            // best.
            ref double lower = ref draws[lane];
            ref double upper = ref draws[lane + Half];

            // The bits behind each radius.
            Bits counter = Counters(stream, first + lane);
            for (nuint i = 0; i < length; i += BlockLayout.Granule, counter += step)
            {
                LaneMath.Mix(counter).As<ulong, double>().StoreUnsafe(ref lower, i);
            }

            // Their uniform draw, in parts.
            for (nuint i = 0; i < length; i += BlockLayout.Granule)
            {
                Bits bits = Simd.LoadUnsafe(ref lower, i).As<double, ulong>();
                (Doubles ratio, Doubles exponent) = LaneMath.SplitUniform(bits);
                ratio.StoreUnsafe(ref lower, i);
                exponent.StoreUnsafe(ref upper, i);
            }

            // The square of the radius.
            for (nuint i = 0; i < length; i += BlockLayout.Granule)
            {
                Doubles square = LaneMath.ToSquaredRadius(
                    (Simd.LoadUnsafe(ref lower, i), Simd.LoadUnsafe(ref upper, i))
                );
                square.StoreUnsafe(ref lower, i);
            }

            // The radius and, while the root is taken, the bits of the angle.
            counter = Counters(stream, first + lane + Half);
            for (nuint i = 0; i < length; i += BlockLayout.Granule, counter += step)
            {
                Simd.SquareRoot(Simd.LoadUnsafe(ref lower, i)).StoreUnsafe(ref lower, i);
                LaneMath.Mix(counter).As<ulong, double>().StoreUnsafe(ref upper, i);
                if (ahead.IsActive)
                {
                    ahead.Fetch(((int)i + lane) >> 1);
                }
            }

            // The two coordinates of that point.
            for (nuint i = 0; i < length; i += BlockLayout.Granule)
            {
                Bits angleBits = Simd.LoadUnsafe(ref upper, i).As<double, ulong>();
                (Doubles x, Doubles y) = LaneMath.ToNormals(Simd.LoadUnsafe(ref lower, i), angleBits);
                x.StoreUnsafe(ref lower, i);
                y.StoreUnsafe(ref upper, i);
                if (ahead.IsActive)
                {
                    ahead.Fetch(((int)(length + i) + lane) >> 1);
                }
            }
        }
    }

    [MethodImpl(Standalone)]
    public override void FillUniform(Span<double> draws, ulong stream, int first)
    {
        Bits counter = Counters(stream, first);
        foreach (ref Doubles draw in MemoryMarshal.Cast<double, Doubles>(draws))
        {
            draw = LaneMath.ToUniform(LaneMath.Mix(counter));
            counter += Simd.Create((ulong)Doubles.Count * RandomBits.Increment);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Bits Counters(ulong stream, int first) =>
        Simd.CreateSequence(stream + (ulong)first * RandomBits.Increment, RandomBits.Increment);
}
