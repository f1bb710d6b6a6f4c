using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// The rows of a transition matrix that are kept for later steps. How many shares they have depends on inputs that
/// only a step knows, so they are in native memory, which grows as they come and never burdens the garbage collector.
/// Rows that do not fit are not kept.
/// </summary>
/// <param name="cells">How many cells it has rows for.</param>
/// <param name="parts">How many caches share the grid's limit.</param>
internal sealed unsafe class RowCache(int cells, int parts)
{
    // The whole matrix of 4,096 cells, with the words that place its runs: 136 MB.
    private const int MostWords = 17_000_000;
    private const int FewestWords = 4096;

    // All grids together take at most this share of the process's memory.
    private const int ShareOfMemory = 4;

    private static long bytesOfAllGrids;

    private readonly long budget = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / ShareOfMemory;
    private readonly Entry[] entries = new Entry[cells];
    private double* words;
    private int capacity;
    private int used;

    ~RowCache()
    {
        NativeMemory.Free(words);
        if (capacity > 0)
        {
            Interlocked.Add(ref bytesOfAllGrids, -BytesOf(capacity));
            GC.RemoveMemoryPressure(BytesOf(capacity));
        }
    }

    /// <summary>What it takes for each cell before it keeps anything.</summary>
    public static int BytesPerCell => sizeof(Entry);

    public void Clear()
    {
        Array.Clear(entries);
        used = 0;
    }

    /// <summary>masses += weight × a cell's row, if that is kept.</summary>
    public bool TryAddRowTo(Span<double> masses, int cell, double weight, out int length)
    {
        Entry entry = entries[cell];
        length = entry.Length;
        if (entry.Scale == 0)
        {
            return false;
        }

        SparseRow.AddTo(masses, weight * entry.Scale, new ReadOnlySpan<double>(words + entry.Start, entry.Length));
        GC.KeepAlive(this);
        return true;
    }

    /// <summary>A cell's row until the cache next changes, and what to scale it by: 0 if it is not kept.</summary>
    public ReadOnlySpan<double> RowOf(int cell, out double scale)
    {
        Entry entry = entries[cell];
        scale = entry.Scale;
        return new ReadOnlySpan<double>(words + entry.Start, entry.Length);
    }

    /// <summary>Keeps a cell's row, and the positive number to scale it by, if there is room.</summary>
    public void Offer(int cell, ReadOnlySpan<double> row, double scale)
    {
        int needed = used + row.Length;
        if (needed <= capacity || TryGrow(needed))
        {
            row.CopyTo(new Span<double>(words + used, row.Length));
            entries[cell] = new Entry(used, row.Length, scale);
            used = needed;
        }
    }

    private static long BytesOf(long words) => words * sizeof(double);

    private bool TryGrow(int needed)
    {
        long spare = (budget - Interlocked.Read(ref bytesOfAllGrids)) / sizeof(double);
        long doubled = Math.Max(FewestWords, 2L * needed);
        int wanted = (int)Math.Min(doubled, Math.Min(MostWords / parts, capacity + spare));
        if (wanted < needed)
        {
            return false;
        }

        try
        {
            words = (double*)NativeMemory.Realloc(words, (nuint)BytesOf(wanted));
        }
        catch (OutOfMemoryException)
        {
            return false;
        }

        // The pressure has the collector find the grids that are no longer used, and so free their share.
        long added = BytesOf(wanted - capacity);
        capacity = wanted;
        Interlocked.Add(ref bytesOfAllGrids, added);
        GC.AddMemoryPressure(added);
        return true;
    }

    /// <summary>Where a row's words are, and what to scale it by: 0 if it is not kept.</summary>
    private readonly record struct Entry(int Start, int Length, double Scale);
}
