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
        for (int lane = 0; lane < Half; lane += Doubles.Count)
        {
            // Three short passes, which park their halfway values in the draws:
            // the processor overlaps short chains best.
            Bits counter = Counters(stream, first + lane);
            Bits step = Simd.Create(unchecked(BlockLayout.Granule * RandomBits.Increment));

            // First, the uniform draw behind each radius.
            for (int i = lane; i < draws.Length; i += BlockLayout.Granule, counter += step)
            {
                (Doubles ratio, Doubles exponent) = LaneMath.SplitUniform(LaneMath.Mix(counter));
                Store(ratio, draws, i);
                Store(exponent, draws, i + Half);
            }

            // Then the radius, and the bits of the angle.
            counter = Counters(stream, first + lane + Half);
            for (int i = lane; i < draws.Length; i += BlockLayout.Granule, counter += step)
            {
                Doubles radius = LaneMath.ToRadius((Load(draws, i), Load(draws, i + Half)));
                Store(radius, draws, i);
                Bits angleBits = LaneMath.Mix(counter);
                Store(angleBits.As<ulong, double>(), draws, i + Half);
                ahead.Fetch((i + lane) >> 1);
            }

            // Last, the two coordinates of that point.
            for (int i = lane; i < draws.Length; i += BlockLayout.Granule)
            {
                Doubles radius = Load(draws, i);
                Bits angleBits = Load(draws, i + Half).As<double, ulong>();
                (Doubles x, Doubles y) = LaneMath.ToNormals(radius, angleBits);
                Store(x, draws, i);
                Store(y, draws, i + Half);
                ahead.Fetch((draws.Length + i + lane) >> 1);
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
