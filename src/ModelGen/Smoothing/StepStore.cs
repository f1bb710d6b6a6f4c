using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The memory of a run's steps. With a lag it is a ring, and is all taken at the start.</summary>
internal sealed class StepStore
{
    // Records lie side by side in arrays that are small enough to stay off the large object heap.
    private const int MostNumbersInChunk = 8192;

    // A step's slot, and the object and array header of its factors.
    private const int StepOverheadBytes = 96;

    private readonly int states;
    private readonly int weights;
    private readonly int recordLength;
    private readonly int chunkBits;
    private readonly int? lag;
    private readonly List<double[]> chunks = [];
    private readonly List<Slot> slots = [];

    public StepStore(MomentRecord layout, int weights, int? lag)
    {
        states = layout.States;
        this.weights = weights;
        this.lag = lag;
        recordLength = layout.Length;
        chunkBits = BitOperations.Log2((uint)Math.Min(lag ?? int.MaxValue, MostNumbersInChunk / recordLength));
        if (lag is int kept)
        {
            Reserve(kept);
        }
    }

    /// <summary>Makes room for the step after the latest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Include(long step)
    {
        if (lag is null && slots.Count == step)
        {
            AddSlot();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Slot SlotOf(long step) => ref CollectionsMarshal.AsSpan(slots)[PlaceOf(step)];

    /// <summary>A step's numbers, as <see cref="MomentRecord"/> lays them out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> RecordOf(long step)
    {
        int place = PlaceOf(step);
        int inChunk = place & ((1 << chunkBits) - 1);
        return chunks[place >> chunkBits].AsSpan(inChunk * recordLength, recordLength);
    }

    /// <summary>A step's factors. Without a lag, a step that never needs them has none.</summary>
    public StepRecord FactorsOf(long step) => SlotOf(step).Factors ??= new StepRecord(states, weights);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PlaceOf(long step) => (int)(lag is int kept ? step % kept : step);

    private void AddSlot()
    {
        if (slots.Count >> chunkBits == chunks.Count)
        {
            chunks.Add(GC.AllocateUninitializedArray<double>(recordLength << chunkBits));
        }

        slots.Add(default);
    }

    private void Reserve(int lag)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lag, 1);
        double numbers = (double)recordLength + StepRecord.Length(states, weights);
        double stepBytes = numbers * sizeof(double) + StepOverheadBytes;
        Require.Memory(lag * stepBytes, FormattableString.Invariant($"A lag of {lag:N0} steps"), nameof(lag));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(lag, Array.MaxLength);

        slots.Capacity = lag;
        for (int step = 0; step < lag; step++)
        {
            AddSlot();
            FactorsOf(step);
        }
    }

    /// <summary>How one step is smoothed.</summary>
    public struct Slot
    {
        /// <summary>The equations for its record; null if it is smoothed on its factors.</summary>
        public SmoothingEquations? Equations;

        /// <summary>How many columns L has in its record.</summary>
        public int Draws;

        /// <summary>Whether the gain in its record has been finished.</summary>
        public bool HasGain;

        public StepRecord? Factors;
    }
}
