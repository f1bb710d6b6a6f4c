using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>Equally long columns of doubles, each padded to whole vectors and aligned to a cache line.</summary>
internal sealed class Columns
{
    // In doubles.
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
        int capacity = checked(columns * Stride + CacheLine + BlockLayout.Granule);
        storage = GC.AllocateUninitializedArray<double>(capacity, pinned: true);
        LargePages.Request(storage);
        Array.Clear(storage);

        // The first column starts at the array's first whole cache line.
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0);
        origin = (int)(-address / sizeof(double) & (CacheLine - 1));
    }

    /// <summary>The number of columns.</summary>
    public int Count { get; }

    /// <summary>The number of rows, with padding.</summary>
    public int Length { get; }

    /// <summary>The distance from one column to the next.</summary>
    public int Stride { get; }

    public Span<double> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => storage.AsSpan(origin + column * Stride, Length);
    }

    /// <summary>The most rows that this many columns can have.</summary>
    public static int MaxRows(int columns) => Array.MaxLength / columns - 4 * BlockLayout.Granule;

    /// <summary>At most how many rows a column takes up, with its padding.</summary>
    public static double RowsTaken(double rows) =>
        Math.Ceiling(rows / BlockLayout.Granule) * BlockLayout.Granule + CacheLine;

    /// <summary>The message for a request of more than <see cref="MaxRows"/>.</summary>
    public static string TooLong(string what, double bytes, int most) =>
        FormattableString.Invariant(
            $"{what} needs {Math.Ceiling(bytes / (1 << 20)):N0} MB, and an array can hold only {most:N0} of them."
        );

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
