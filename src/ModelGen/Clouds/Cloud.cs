using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The particles, one column a field, and their weights. A step writes the next particles beside the current ones and
/// then switches, so a failed step changes nothing. Lanes past the last particle are copies of it with no weight.
/// </summary>
internal sealed class Cloud
{
    private readonly Columns[] scratch;

    public Cloud(int columns, int count, int scratchColumns, int threads)
    {
        Count = count;
        Blocks = (count + BlockLayout.Size - 1) / BlockLayout.Size;
        Current = new Columns(columns, count);
        Next = new Columns(columns, count);
        Team = new Team(Math.Min(threads, Blocks));
        scratch =
        [
            .. Enumerable
                .Range(0, Team.Size)
                .Select(_ => new Columns(scratchColumns, Math.Min(count, BlockLayout.Size))),
        ];
        Weights = new Weights(this);
    }

    public int Count { get; }

    public int Blocks { get; }

    public Columns Current { get; private set; }

    public Columns Next { get; private set; }

    public Weights Weights { get; }

    public Team Team { get; }

    public Columns Scratch(int member) => scratch[member];

    /// <summary>The number of particles in a block.</summary>
    public int CountIn(int block) => Math.Min(BlockLayout.Size, Count - block * BlockLayout.Size);

    /// <summary>The number of lanes in a block.</summary>
    public int LanesIn(int block) => BlockLayout.Pad(CountIn(block));

    /// <summary>The lanes of one block in a whole column.</summary>
    public Span<T> Lanes<T>(Span<T> column, int block) => column.Slice(block * BlockLayout.Size, LanesIn(block));

    /// <summary>Some columns to fetch from a row on; none while a step's memory fits a core's own cache.</summary>
    public Lookahead Ahead(Columns columns, int row, int from, int to) =>
        (long)Count * (Current.Count + 2) > 1 << 17 ? new Lookahead(columns, row, from, to) : default;

    /// <summary>All the columns of the block after the given one.</summary>
    public Lookahead After(int block, Columns columns) =>
        Ahead(columns, (block + 1) * BlockLayout.Size, 0, columns.Count);

    public void Advance() => (Current, Next) = (Next, Current);

    /// <summary>Makes the lanes past the last particle copies of it.</summary>
    public void PadNext()
    {
        for (int column = 0; column < Next.Count && Count < Next.Length; column++)
        {
            Next[column][Count..].Fill(Next[column][Count - 1]);
        }
    }
}
