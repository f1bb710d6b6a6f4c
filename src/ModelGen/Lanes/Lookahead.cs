using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace ModelGen;

/// <summary>
/// Columns for a loop that is busy computing to fetch from memory meanwhile. A block is one page of each column, so the
/// hardware's own prefetching starts afresh on every one. Columns are pinned, and a fetch past their end is harmless.
/// </summary>
internal readonly unsafe struct Lookahead
{
    private readonly double* read;
    private readonly double* readEnd;
    private readonly double* firstWritten;
    private readonly double* writtenEnd;
    private readonly nint stride;

    /// <summary>Fetches the source's columns from one up to another, and the target's from its first to its last. Both must be equally long.</summary>
    public Lookahead(Columns source, int sourceRow, int from, int to, Columns target, int targetRow, int firstTarget, int lastTarget)
    {
        stride = source.Stride;
        read = Address(source, sourceRow) + from * stride;
        readEnd = read + (to - from) * stride;
        firstWritten = Address(target, targetRow) + firstTarget * stride;
        writtenEnd = firstWritten + (lastTarget - firstTarget) * stride + 1;
    }

    /// <summary>Fetches the cache line of one row of each column, if the row starts one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fetch(int row)
    {
        if (Sse.IsSupported && read != null && (row & 7) == 0)
        {
            for (double* column = read; column < readEnd; column += stride)
            {
                Sse.Prefetch1(column + row);
            }

            for (double* column = firstWritten; column < writtenEnd; column += stride)
            {
                Sse.Prefetch1(column + row);
            }
        }
    }

    private static double* Address(Columns columns, int row) => (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(columns[0])) + row;
}
