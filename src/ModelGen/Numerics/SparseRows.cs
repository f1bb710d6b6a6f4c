using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>The entries of a matrix that are not 0, row after row, in buffers that are reused.</summary>
internal sealed class SparseRows(int mostRows, int mostColumns)
{
    private readonly SparseEntry[] terms = new SparseEntry[mostRows * mostColumns];
    private readonly int[] starts = new int[mostRows + 1];

    public int Count { get; private set; }

    public ReadOnlySpan<SparseEntry> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => terms.AsSpan(starts[row], starts[row + 1] - starts[row]);
    }

    public void Clear() => Count = 0;

    /// <summary>Adds a row. A NaN is kept, so that it spoils what it should.</summary>
    [MethodImpl(Dense.Kernel)]
    public void Add(ReadOnlySpan<double> row)
    {
        Span<SparseEntry> room = terms.AsSpan(starts[Count], row.Length);
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(row);
        int kept = 0;
        for (int i = 0; i < vectors.Length; i++)
        {
            if (vectors[i] != Vector<double>.Zero)
            {
                kept = Keep(row, i * Vector<double>.Count, Vector<double>.Count, room, kept);
            }
        }

        int rest = vectors.Length * Vector<double>.Count;
        kept = Keep(row, rest, row.Length - rest, room, kept);
        starts[Count + 1] = starts[Count] + kept;
        Count++;
    }

    // No more are kept than have been read, and there is room for all, so no index needs a check.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Keep(ReadOnlySpan<double> row, int first, int count, Span<SparseEntry> room, int kept)
    {
        for (int i = 0; i < count; i++)
        {
            double entry = Unsafe.Add(ref MemoryMarshal.GetReference(row), first + i);
            Unsafe.Add(ref MemoryMarshal.GetReference(room), kept) = new SparseEntry(first + i, entry);
            kept += BitConverter.DoubleToInt64Bits(entry) << 1 != 0 ? 1 : 0;
        }

        return kept;
    }
}
