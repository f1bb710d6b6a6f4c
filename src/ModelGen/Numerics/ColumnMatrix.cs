using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>A matrix in part of an array, column after column, each padded with zeros to whole vectors.</summary>
internal readonly struct ColumnMatrix(double[] storage, int start, int rows, int columns)
{
    private readonly int stride = Padded(rows);

    public ColumnMatrix(int rows, int columns)
        : this(new double[Padded(rows) * columns], 0, rows, columns) { }

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>All its numbers, with the padding.</summary>
    public Span<double> Entries => storage.AsSpan(start, stride * columns);

    /// <summary>A column, with its padding.</summary>
    public Span<double> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => storage.AsSpan(start + column * stride, stride);
    }

    /// <summary>A number of rows, rounded up to whole vectors. A vector's length is a power of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Padded(int rows) => (rows + Vector<double>.Count - 1) & -Vector<double>.Count;

    /// <summary>Takes its entries from a row-major matrix of the same shape.</summary>
    [MethodImpl(Dense.Kernel)]
    public void SetFromRows(ReadOnlySpan<double> matrix)
    {
        Span<double> entries = Entries;
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<double> source = matrix.Row(row, columns);
            for (int column = 0; column < source.Length; column++)
            {
                entries[column * stride + row] = source[column];
            }
        }
    }

    /// <summary>Multiplies a vector, and gives 0 for an entry that cancels to within a share of its terms.</summary>
    /// <param name="vector">One weight for each column.</param>
    /// <param name="first">The weights before this one are 0.</param>
    /// <param name="product">It is written as far as a padded column goes.</param>
    /// <param name="residueShare">That share.</param>
    [MethodImpl(Dense.Kernel)]
    public void Multiply(ReadOnlySpan<double> vector, int first, Span<double> product, double residueShare)
    {
        ReadOnlySpan<double> weights = vector[first..columns];
        ref double entries = ref MemoryMarshal.GetReference(Entries[(first * stride)..]);
        ref double target = ref MemoryMarshal.GetReference(product[..stride]);
        Vector<double> share = new(residueShare);

        for (int row = 0; row < stride; row += Vector<double>.Count)
        {
            Vector<double> sum = Vector<double>.Zero;
            Vector<double> terms = Vector<double>.Zero;
            for (int column = 0; column < weights.Length; column++)
            {
                Vector<double> term = Vector.LoadUnsafe(ref entries, (nuint)(column * stride + row)) * weights[column];
                sum += term;
                terms += Vector.Abs(term);
            }

            Residue.Drop(sum, terms, share).StoreUnsafe(ref target, (nuint)row);
        }
    }

    /// <summary>Writes the upper triangle of M Mᵀ, row after row. It needs room for a padded column.</summary>
    [MethodImpl(Dense.Kernel)]
    public void WriteGram(Span<double> packed, Span<double> scratch)
    {
        ReadOnlySpan<double> all = Entries;
        ref double entries = ref MemoryMarshal.GetReference(all);
        ref double sums = ref MemoryMarshal.GetReference(scratch[..stride]);
        int at = 0;
        for (int row = 0; row < rows; row++)
        {
            // The later columns of a triangle have nothing in this row.
            int end = all.Length;
            while (end > 0 && all[end - stride + row] == 0)
            {
                end -= stride;
            }

            for (int block = row & -Vector<double>.Count; block < stride; block += Vector<double>.Count)
            {
                Vector<double> sum = Vector<double>.Zero;
                for (int start = 0; start < end; start += stride)
                {
                    sum +=
                        Vector.LoadUnsafe(ref entries, (nuint)(start + block)) * Unsafe.Add(ref entries, start + row);
                }

                sum.StoreUnsafe(ref sums, (nuint)block);
            }

            for (int column = row; column < rows; column++, at++)
            {
                packed[at] = Unsafe.Add(ref sums, column);
            }
        }
    }

    /// <summary>The sum of the squares of a row.</summary>
    public double SquaredLength(int row)
    {
        double sum = 0;
        for (int column = 0; column < columns; column++)
        {
            double entry = this[column][row];
            sum += entry * entry;
        }

        return sum;
    }
}
