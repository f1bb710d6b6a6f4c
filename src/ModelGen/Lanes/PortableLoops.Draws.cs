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
        const int Half = Block.Granule / 2;
        ref double start = ref MemoryMarshal.GetReference(draws);
        for (int lane = 0; lane < Half; lane += Doubles.Count)
        {
            Bits counter = Counters(stream, first + lane);
            Doubles radius = LaneMath.ToRadius(LaneMath.Mix(counter));
            for (int i = lane; i < draws.Length; i += Block.Granule)
            {
                // The next radius is started early, so that its division and root overlap this pass's polynomials.
                Bits angleBits = LaneMath.Mix(counter + Simd.Create(unchecked(Half * RandomBits.Increment)));
                counter += Simd.Create(unchecked(Block.Granule * RandomBits.Increment));
                Doubles nextRadius = LaneMath.ToRadius(LaneMath.Mix(counter));
                (Doubles a, Doubles b) = LaneMath.ToNormals(radius, angleBits);
                a.StoreUnsafe(ref start, (uint)i);
                b.StoreUnsafe(ref start, (uint)i + Half);
                radius = nextRadius;
                ahead.Fetch(i);
                ahead.Fetch(i + Half);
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
