using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Equally long columns of doubles, each padded to whole vectors and aligned to a cache line.</summary>
internal sealed class Columns
{
    private const int CacheLine = 8;

    private readonly double[] storage;
    private readonly int origin;

    public Columns(int columns, int rows)
    {
        Count = columns;
        Length = BlockLayout.Pad(rows);

        // An odd number of cache lines apart, so that columns do not compete for the same cache sets.
        Stride = Length + CacheLine;
        // A vector that starts at any row must stay inside the array.
        storage = GC.AllocateUninitializedArray<double>(
            checked(columns * Stride + CacheLine + BlockLayout.Granule),
            pinned: true
        );
        LargePages.Request(storage);
        Array.Clear(storage);
        origin = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) / sizeof(double) & (CacheLine - 1));
    }

    public int Count { get; }

    public int Length { get; }

    public int Stride { get; }

    public Span<double> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => storage.AsSpan(origin + column * Stride, Length);
    }

    /// <summary>The most rows that this many columns can have.</summary>
    public static int MaxRows(int columns) => Array.MaxLength / columns - 4 * BlockLayout.Granule;

    public void CopyTo(Columns target)
    {
        for (int column = 0; column < Count; column++)
        {
            this[column].CopyTo(target[column]);
        }
    }

    public void CopyRow(int row, Columns target, int targetRow)
    {
        for (int column = 0; column < Count; column++)
        {
            target[column][targetRow] = this[column][row];
        }
    }

    public void Read(int row, Span<double> values)
    {
        for (int column = 0; column < values.Length; column++)
        {
            values[column] = this[column][row];
        }
    }

    public void Write(int row, ReadOnlySpan<double> values)
    {
        for (int column = 0; column < values.Length; column++)
        {
            this[column][row] = values[column];
        }
    }
}
