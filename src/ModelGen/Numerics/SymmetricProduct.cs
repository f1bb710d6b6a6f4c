using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>Products A Bᵀ that are known to be symmetric, of which only the upper triangle is computed.</summary>
internal sealed class SymmetricProduct(int mostRows, int mostColumns)
{
    // A row is read and written in whole vectors from its diagonal on, so both buffers have one to spare.
    private readonly double[] transposed = new double[mostColumns * mostRows + Vector<double>.Count];
    private readonly double[] packed = new double[Dense.PackedLength(mostRows) + Vector<double>.Count];

    /// <summary>A Bᵀ, row after row, until the next call.</summary>
    /// <param name="a">A.</param>
    /// <param name="b">B, with as many rows.</param>
    /// <param name="columns">How many columns they have.</param>
    /// <param name="stride">How far apart the rows of B are.</param>
    [MethodImpl(Dense.Kernel)]
    public ReadOnlySpan<double> Of(SparseRows a, ReadOnlySpan<double> b, int columns, int stride)
    {
        int size = a.Count;
        for (int row = 0; row < size; row++)
        {
            SmallSpans.Scatter(b.Slice(row * stride, columns), transposed.AsSpan(row), size);
        }

        return Multiply(a);
    }

    /// <summary>A Aᵀ, in the same way.</summary>
    [MethodImpl(Dense.Kernel)]
    public ReadOnlySpan<double> Gram(SparseRows a, int columns)
    {
        int size = a.Count;
        transposed.AsSpan(0, columns * size).Clear();
        for (int row = 0; row < size; row++)
        {
            foreach (SparseEntry term in a[row])
            {
                transposed[term.Index * size + row] = term.Factor;
            }
        }

        return Multiply(a);
    }

    // What a row writes beyond its end, the next one overwrites.
    [MethodImpl(Dense.Kernel)]
    private ReadOnlySpan<double> Multiply(SparseRows a)
    {
        int size = a.Count;
        int at = 0;
        for (int row = 0; row < size; row++)
        {
            RowSum.Write(packed.AsSpan(at, ColumnMatrix.Padded(size - row)), a[row], transposed.AsSpan(row), size);
            at += size - row;
        }

        return packed.AsSpan(0, at);
    }
}
