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

    private readonly long[] starts = new long[cloud.Blocks + 1];

    /// <summary>Fills the parents, given an offset in [0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Resample(Weights weights, double offset)
    {
        long end = (long)cloud.Count << FractionBits,
            position = (long)(offset * One);
        int lastWithOffspring = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            long length = (long)(weights.Mass(block) * end);
            starts[block] = Math.Min(position, end);
            position += length;
            lastWithOffspring = length > 0 ? block : lastWithOffspring;
        }

        // Rounding must not leave the last slot empty, nor give it to a block with no weight.
        starts.AsSpan(lastWithOffspring + 1).Fill(end);
        var pass = new Pass(this, weights);
        cloud.Team.Run(ref pass, cloud.Blocks);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(Weights all, int block, int member)
    {
        int firstSlot = (int)(starts[block] >> FractionBits);
        Span<int> slots = parents.AsSpan(firstSlot..(int)(starts[block + 1] >> FractionBits));
        if (slots.IsEmpty)
        {
            return;
        }

        ReadOnlySpan<double> weights = all.Linear(block);
        Span<long> lengths = MemoryMarshal.Cast<double, long>(cloud.Scratch(member)[0])[..weights.Length];
        BlockLoops.Best.ToIntegers(lengths, weights, all.Scale(block) * cloud.Count * One);

        // If rounding leaves the positions short, the last particle takes the rest, so it must have weight.
        int count = weights.Length;
        while (weights[count - 1] == 0)
        {
            count--;
        }

        slots.Clear();
        Mark(slots, lengths[..count], (uint)starts[block], block * BlockLayout.Size);
        Scans.RunningMaximum(slots);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Mark(Span<int> slots, ReadOnlySpan<long> lengths, long position, int particle)
    {
        ref int first = ref MemoryMarshal.GetReference(slots);
        long end = (long)slots.Length << FractionBits;
        for (; lengths.Length >= 4; lengths = lengths[4..], particle += 4)
        {
            long second = position + lengths[0],
                third = second + lengths[1],
                fourth = third + lengths[2],
                next = fourth + lengths[3];
            if (fourth >= end)
            {
                break;
            }

            Unsafe.Add(ref first, (nint)(position >> FractionBits)) = particle;
            Unsafe.Add(ref first, (nint)(second >> FractionBits)) = particle + 1;
            Unsafe.Add(ref first, (nint)(third >> FractionBits)) = particle + 2;
            Unsafe.Add(ref first, (nint)(fourth >> FractionBits)) = particle + 3;
            position = next;
        }

        for (int i = 0; i < lengths.Length && position < end; position += lengths[i++])
        {
            slots[(int)(position >> FractionBits)] = particle + i;
        }
    }

    private readonly struct Pass(SystematicResampler resampler, Weights weights) : IBlockWork
    {
        public void Run(int block, int member) => resampler.Fill(weights, block, member);
    }
}
