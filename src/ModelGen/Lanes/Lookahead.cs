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
    private readonly double* first;
    private readonly double* end;
    private readonly nint stride;

    /// <summary>Fetches from a row on, in the columns from one up to but not including another.</summary>
    public Lookahead(Columns columns, int row, int from, int to)
    {
        double* origin = (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(columns[0]));
        stride = columns.Stride;
        first = origin + row + from * stride;
        end = first + (to - from) * stride;
    }

    /// <summary>Whether it fetches anything.</summary>
    public bool IsActive
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Sse.IsSupported && first != null;
    }

    /// <summary>Fetches the cache line of one row of each column, if the row starts one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fetch(int row)
    {
        if (IsActive && (row & 7) == 0)
        {
            for (double* column = first; column < end; column += stride)
            {
                Sse.Prefetch1(column + row);
            }
        }
    }
}
