using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The particles, one column a field, and their weights. A step writes the next particles beside the current ones and
/// then switches, so a failed step changes nothing. Lanes past the last particle are copies of it with no weight.
/// </summary>
internal sealed class Cloud
{
    // How many doubles a core's own cache holds, and how many columns of weights a step works on.
    private const int CacheCapacity = 1 << 17;
    private const int WeightColumns = 2;

    private readonly BlockScheduler scheduler;
    private readonly Columns[] scratch;

    public Cloud(int columns, int count, int scratchColumns, int threads)
    {
        Count = count;
        Blocks = (count + BlockLayout.Size - 1) / BlockLayout.Size;
        Current = new Columns(columns, count);
        Next = new Columns(columns, count);

        scheduler = new BlockScheduler(Math.Min(threads, Blocks));
        scratch = new Columns[Threads];
        for (int thread = 0; thread < Threads; thread++)
        {
            scratch[thread] = new Columns(scratchColumns, LargestBlock);
        }

        Weights = new Weights(this);
    }

    public int Count { get; }

    public int Blocks { get; }

    /// <summary>The number of particles in the fullest block.</summary>
    public int LargestBlock => Math.Min(Count, BlockLayout.Size);

    public int Threads => scheduler.Threads;

    public Columns Current { get; private set; }

    public Columns Next { get; private set; }

    public Weights Weights { get; }

    /// <summary>A number that changes whenever the particles or their weights do.</summary>
    public long Revision { get; set; }

    /// <summary>The number of a block's first particle.</summary>
    public static int StartOf(int block) => block * BlockLayout.Size;

    /// <summary>Columns of one block's length that belong to one thread. Outside a pass, use those of 0.</summary>
    public Columns Scratch(int thread) => scratch[thread];

    /// <summary>The number of particles in a block.</summary>
    public int CountIn(int block) => Math.Min(BlockLayout.Size, Count - StartOf(block));

    /// <summary>The number of lanes in a block.</summary>
    public int LanesIn(int block) => BlockLayout.Pad(CountIn(block));

    /// <summary>The lanes of one block in a whole column.</summary>
    public Span<T> Lanes<T>(Span<T> column, int block) => column.Slice(StartOf(block), LanesIn(block));

    /// <summary>Runs a pass over every block, on several threads if the cloud has them.</summary>
    public void ForEachBlock<TPass>(scoped ref TPass pass)
        where TPass : struct, IBlockWork, allows ref struct => scheduler.Run(ref pass, Blocks);

    /// <inheritdoc cref="BlockScheduler.ThrowIfInterrupted"/>
    public void ThrowIfInterrupted() => scheduler.ThrowIfInterrupted();

    /// <inheritdoc cref="BlockScheduler.Limit"/>
    public void LimitThreads(int threads) => scheduler.Limit(threads);

    /// <summary>One block for a kernel that reads the given particles, and may write the next ones.</summary>
    public Block KernelBlock(Columns source, int block, Columns scratch) =>
        new(source, Next, scratch, StartOf(block), CountIn(block));

    /// <summary>Some columns to fetch from a row on; none while a step's memory fits a core's own cache.</summary>
    public Lookahead Prefetch(Columns columns, int row, int from, int to)
    {
        long workingSet = (long)Count * (Current.Count + WeightColumns);
        return workingSet > CacheCapacity ? new Lookahead(columns, row, from, to) : default;
    }

    /// <summary>All the columns of the block after the given one.</summary>
    public Lookahead PrefetchAfter(int block, Columns columns) =>
        Prefetch(columns, StartOf(block + 1), 0, columns.Count);

    /// <summary>The rotation that starts at a field, in one block of some particles.</summary>
    public RotationColumns Rotations(Columns particles, int first, int block) =>
        new(particles, first, StartOf(block), LanesIn(block));

    /// <summary>
    /// Writes how far one block of a field is from a state, at the start of some room, and returns that part.
    /// </summary>
    public Span<double> Deviations(
        FieldDescription[] fields,
        int field,
        int block,
        ReadOnlySpan<double> origin,
        Span<double> room
    )
    {
        Span<double> deviations = room[..LanesIn(block)];
        if (fields[field].RotationAxis is int axis)
        {
            int first = field - axis;
            Rotations(Current, first, block).WriteErrors(RotationFields.Read(origin, first), axis, deviations);
        }
        else
        {
            BlockLoops.Best.Deviations(deviations, Lanes(Current[field], block), origin[field], fields[field].IsAngle);
        }

        return deviations;
    }

    /// <summary>Makes the next particles current.</summary>
    public void Advance()
    {
        (Current, Next) = (Next, Current);
        Revision++;
    }

    /// <summary>Makes the lanes past the last particle copies of it.</summary>
    public void PadNext()
    {
        if (Count == Next.Length)
        {
            return;
        }

        for (int column = 0; column < Next.Count; column++)
        {
            Span<double> values = Next[column];
            values[Count..].Fill(values[Count - 1]);
        }
    }
}
