using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using ModelGen.CompilerServices;
using Bits = System.Numerics.Vector<ulong>;
using Doubles = System.Numerics.Vector<double>;
using Simd = System.Numerics.Vector;

namespace ModelGen;

// Particles i and i + 8 of each 16 share one Box–Muller transform, whatever the vector width. It takes several short
// passes, which park their halfway values in the draws: the processor overlaps short chains best.
internal sealed partial class PortableLoops
{
    private const int HalfGranule = BlockLayout.Granule / 2;

    // How far ahead of its use an angle's bits are made. A vector cannot be read from single stores still in flight.
    private const int AngleLead = 4 * BlockLayout.Granule;

    [MethodImpl(Standalone)]
    public override void FillNormal(Span<double> draws, ulong stream, int first, Lookahead ahead = default)
    {
        for (int lane = 0; lane < HalfGranule; lane += Doubles.Count)
        {
            FillBits(draws[lane..], Counters(stream, first + lane));
            BitsToSquaredRadii(draws, lane, ahead);

            int angles = lane + HalfGranule;
            FillBits(draws[angles..Math.Min(draws.Length, AngleLead)], Counters(stream, first + angles));
        }

        RadiiToNormals(draws, stream + (ulong)first * RandomBits.Increment, new Mixer());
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

    // Writes the first vector of each granule. Whatever reads the bits finishes their mixing.
    [MethodImpl(Standalone)]
    private static void FillBits(Span<double> draws, Bits counter)
    {
        Bits step = Simd.Create(unchecked(BlockLayout.Granule * RandomBits.Increment));
        for (int i = 0; i < draws.Length; i += BlockLayout.Granule, counter += step)
        {
            Store(LaneMath.StartMix(counter).As<ulong, double>(), draws, i);
        }
    }

    [MethodImpl(Standalone)]
    private static void BitsToSquaredRadii(Span<double> draws, int lane, Lookahead ahead)
    {
        ref double lower = ref draws[lane];
        ref double upper = ref draws[lane + HalfGranule];
        nuint length = (uint)draws.Length;

        // The passes of all the lanes together fetch each row once.
        int row = draws.Length * lane / HalfGranule;
        for (nuint i = 0; i < length; i += BlockLayout.Granule, row += Doubles.Count)
        {
            Bits bits = LaneMath.FinishMix(Simd.LoadUnsafe(ref lower, i).As<double, ulong>());
            (Doubles ratio, Doubles exponent) = LaneMath.SplitUniform(bits);
            ratio.StoreUnsafe(ref lower, i);
            exponent.StoreUnsafe(ref upper, i);
            ahead.Fetch(row);
        }

        for (nuint i = 0; i < length; i += BlockLayout.Granule, row += Doubles.Count)
        {
            Doubles square = LaneMath.ToSquaredRadius((Simd.LoadUnsafe(ref lower, i), Simd.LoadUnsafe(ref upper, i)));
            square.StoreUnsafe(ref lower, i);
            ahead.Fetch(row);
        }
    }

    // Each granule has squared radii in its lower half. Its upper half gets the bits of the angles just in time.
    [MethodImpl(Standalone)]
    private static void RadiiToNormals(Span<double> draws, ulong counter, Mixer mixer)
    {
        ref double start = ref MemoryMarshal.GetReference(draws);
        nint endOfLead = draws.Length - AngleLead;
        counter += unchecked((AngleLead + HalfGranule) * RandomBits.Increment);
        nint pairs = draws.Length / 2;
        for (nint pair = 0; pair < pairs; pair += Doubles.Count)
        {
            nint place = pair + (pair & -HalfGranule);
            ref double lower = ref Unsafe.Add(ref start, place);
            Doubles radius = Simd.SquareRoot(Simd.LoadUnsafe(ref lower));
            Bits angleBits = LaneMath.FinishMix(Simd.LoadUnsafe(ref lower, HalfGranule).As<double, ulong>());
            (Doubles x, Doubles y) = LaneMath.ToNormals(radius, angleBits);
            x.StoreUnsafe(ref lower);
            y.StoreUnsafe(ref lower, HalfGranule);

            if (place < endOfLead)
            {
                ref ulong laterBits = ref Unsafe.As<double, ulong>(ref Unsafe.Add(ref lower, AngleLead + HalfGranule));
                mixer.FillVector(ref laterBits, counter + (ulong)place * mixer.Increment);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Bits Counters(ulong stream, int first) =>
        Simd.CreateSequence(stream + (ulong)first * RandomBits.Increment, RandomBits.Increment);

    /// <summary>
    /// Makes random bits beside vector work. Only AVX-512 multiplies 64-bit lanes; elsewhere the integer units, which
    /// are idle meanwhile, do it at little cost. Constants in fields stay in registers, and literals would not.
    /// </summary>
    private readonly struct Mixer()
    {
        public readonly ulong Increment = RandomBits.Increment;
        private readonly ulong firstMultiplier = RandomBits.FirstMultiplier;
        private readonly ulong secondMultiplier = RandomBits.SecondMultiplier;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void FillVector(ref ulong bits, ulong counter)
        {
            if (Avx512DQ.IsSupported || Doubles.Count > 4)
            {
                LaneMath.StartMix(Counters(counter, first: 0)).StoreUnsafe(ref bits);
                return;
            }

            FillTwo(ref bits, counter);
            if (Doubles.Count == 4)
            {
                FillTwo(ref Unsafe.Add(ref bits, 2), counter + 2 * Increment);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void FillTwo(ref ulong bits, ulong counter)
        {
            bits = RandomBits.StartMix(counter, firstMultiplier, secondMultiplier);
            Unsafe.Add(ref bits, 1) = RandomBits.StartMix(counter + Increment, firstMultiplier, secondMultiplier);
        }
    }
}
