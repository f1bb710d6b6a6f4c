using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Systematic resampling a block at a time, with no branch that depends on the weights. Positions are fixed-point
/// numbers of offspring, so they add exactly. Each particle marks the slot where its offspring begin, a later particle
/// overwriting one that has none, and a running maximum fills the slots between.
/// </summary>
internal sealed class SystematicResampler(Cloud cloud, int[] parents)
{
    private const int FractionBits = 32;
    private const double One = 1L << FractionBits;

    // The position at which each block's offspring begin, and then the end of them all.
    private readonly long[] starts = new long[cloud.Blocks + 1];

    /// <summary>Fills the parents, given an offset in [0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Resample(Weights weights, double offset)
    {
        long end = (long)cloud.Count << FractionBits;
        long position = (long)(offset * One);
        int lastWithOffspring = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            long length = (long)Math.Round(weights.Mass(block) * end);
            starts[block] = Math.Min(position, end);
            position += length;
            if (length > 0)
            {
                lastWithOffspring = block;
            }
        }

        // Rounding must not leave the last slot empty, nor give it to a block with no weight.
        starts.AsSpan(lastWithOffspring + 1).Fill(end);

        var pass = new FillPass(this, weights);
        cloud.ForEachBlock(ref pass);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBlock(Weights weights, int block, int thread)
    {
        int firstSlot = (int)(starts[block] >> FractionBits);
        int endSlot = (int)(starts[block + 1] >> FractionBits);
        Span<int> slots = parents.AsSpan(firstSlot..endSlot);
        if (slots.IsEmpty)
        {
            return;
        }

        ReadOnlySpan<double> linear = weights.Linear(block);
        Span<long> lengths = MemoryMarshal.Cast<double, long>(cloud.Scratch(thread)[0])[..linear.Length];
        double lengthPerWeight = weights.Scale(block) * cloud.Count * One;
        BlockLoops.Best.ToIntegers(lengths, linear, lengthPerWeight);

        // If rounding leaves the positions short, the last particle takes the rest, so it must have weight.
        int count = linear.Length;
        while (linear[count - 1] == 0)
        {
            count--;
        }

        uint fractionIntoFirstSlot = (uint)starts[block];
        slots.Clear();
        MarkFirstOffspring(slots, lengths[..count], fractionIntoFirstSlot, Cloud.StartOf(block));
        Scans.RunningMaximum(slots);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void MarkFirstOffspring(Span<int> slots, ReadOnlySpan<long> lengths, long position, int particle)
    {
        ref int firstSlot = ref MemoryMarshal.GetReference(slots);
        long end = (long)slots.Length << FractionBits;

        // Positions only rise, so one check of the last stands for the bounds checks of all four.
        ref long length = ref MemoryMarshal.GetReference(lengths);
        int firstParticle = particle;
        for (int last = particle + lengths.Length - 4; particle <= last; particle += 4)
        {
            long second = position + length;
            long third = second + Unsafe.Add(ref length, 1);
            long fourth = third + Unsafe.Add(ref length, 2);
            if (fourth >= end)
            {
                break;
            }

            Unsafe.Add(ref firstSlot, (nint)(position >> FractionBits)) = particle;
            position = fourth + Unsafe.Add(ref length, 3);
            Unsafe.Add(ref firstSlot, (nint)(second >> FractionBits)) = particle + 1;
            Unsafe.Add(ref firstSlot, (nint)(third >> FractionBits)) = particle + 2;
            Unsafe.Add(ref firstSlot, (nint)(fourth >> FractionBits)) = particle + 3;
            length = ref Unsafe.Add(ref length, 4);
        }

        lengths = lengths[(particle - firstParticle)..];
        for (int i = 0; i < lengths.Length && position < end; i++)
        {
            slots[(int)(position >> FractionBits)] = particle + i;
            position += lengths[i];
        }
    }

    private struct FillPass(SystematicResampler resampler, Weights weights) : IBlockWork
    {
        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref resampler);
            handoff.Share(ref weights);
        }

        public void Run(int block, int thread) => resampler.FillBlock(weights, block, thread);
    }
}
