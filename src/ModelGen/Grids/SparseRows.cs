using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>Rows of a transition matrix, one after another. A row is runs of shares for neighbouring cells.</summary>
internal sealed class SparseRows
{
    private const int MostKeptShares = 1 << 24;

    // The whole matrix of a grid with this many cells is no more than the most that are kept.
    private const int MostCellsThatAlwaysFit = 4096;

    private readonly int cells;
    private readonly double[] shares;
    private readonly (int FirstCell, int Length)[] runs;

    public SparseRows(int cells)
    {
        this.cells = cells;

        // Memory that is never written is never really taken. There is always room for one whole row beyond those kept.
        int capacity = (int)Math.Min(MostKeptShares, (long)cells * cells);
        shares = GC.AllocateUninitializedArray<double>(capacity + cells);
        runs = GC.AllocateUninitializedArray<(int, int)>(capacity / 2 + 2 * cells);
    }

    /// <summary>Where the next run will be written. Setting it discards all that follows.</summary>
    public Position End { get; set; }

    /// <summary>Whether a row that starts somewhere can be kept, and still leave room for one more.</summary>
    public bool CanKeepRowAt(Position start)
    {
        if (cells <= MostCellsThatAlwaysFit)
        {
            return true;
        }

        int twoRows = 2 * cells;
        return start.Share <= shares.Length - twoRows && start.Run <= runs.Length - twoRows;
    }

    public void AppendRun(int firstCell, ReadOnlySpan<double> runShares)
    {
        runs[End.Run] = (firstCell, runShares.Length);
        runShares.CopyTo(shares.AsSpan(End.Share));
        End = new Position(End.Run + 1, End.Share + runShares.Length);
    }

    /// <summary>masses += weight × the row that lies between two positions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRowTo(Span<double> masses, double weight, Position start, Position end)
    {
        if (!(weight > 0))
        {
            return;
        }

        int share = start.Share;
        foreach ((int firstCell, int length) in runs.AsSpan(start.Run..end.Run))
        {
            Dense.AddScaled(masses.Slice(firstCell, length), weight, shares.AsSpan(share, length));
            share += length;
        }
    }

    /// <summary>A place between rows: how many runs and shares come before it.</summary>
    public readonly record struct Position(int Run, int Share);
}
