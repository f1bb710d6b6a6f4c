using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Gaussian elimination on the rows [B, S] of a symmetric S = L D Lᵀ and some right sides. It leaves [L⁻¹ B, D Lᵀ].
/// Only the upper triangle of S is read.
/// </summary>
internal sealed class Elimination(int mostRows, int rightSides)
{
    // A caller may read whole vectors from any column.
    private readonly double[] rows = new double[
        mostRows * ColumnMatrix.Padded(rightSides + mostRows) + Vector<double>.Count
    ];
    private readonly double[] inversePivots = new double[mostRows];
    private readonly SparseEntry[] terms = new SparseEntry[mostRows];

    public int Count { get; private set; }

    /// <summary>How far apart the <see cref="Rows"/> are.</summary>
    public int Stride { get; } = ColumnMatrix.Padded(rightSides + mostRows);

    public ReadOnlySpan<double> Rows => rows;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> RightSides(int row) => rows.AsSpan(row * Stride, rightSides);

    /// <summary>An entry of the diagonal of S, or of D once its row is eliminated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Diagonal(int row) => rows[row * Stride + rightSides + row];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double InversePivot(int row) => inversePivots[row];

    /// <summary>Takes S from its upper triangle, row after row.</summary>
    [MethodImpl(Dense.Kernel)]
    public void Set(ReadOnlySpan<double> packed, int size)
    {
        Count = size;
        for (int row = 0; row < size; row++)
        {
            // The rest of the row takes part in the sums unread, so what they left there must not build up.
            SmallSpans.Clear(rows.AsSpan(row * Stride + rightSides, Stride - rightSides));
        }

        Add(packed);
    }

    /// <summary>Adds such a triangle to S.</summary>
    [MethodImpl(Dense.Kernel)]
    public void Add(ReadOnlySpan<double> packed)
    {
        int at = 0;
        for (int row = 0; row < Count; row++)
        {
            foreach (ref double entry in rows.AsSpan(row * Stride + rightSides + row, Count - row))
            {
                entry += packed[at];
                at++;
            }
        }
    }

    /// <summary>Eliminates a row, once those before it have been.</summary>
    [MethodImpl(Dense.Kernel)]
    public void Eliminate(int row)
    {
        terms[0] = new SparseEntry(row, 1);
        int count = 1;
        for (int earlier = 0; earlier < row; earlier++)
        {
            double entry = rows[earlier * Stride + rightSides + row];
            if (entry != 0)
            {
                terms[count] = new SparseEntry(earlier, -entry * inversePivots[earlier]);
                count++;
            }
        }

        if (count > 1)
        {
            Span<double> sum = rows.AsSpan(row * Stride, ColumnMatrix.Padded(rightSides + Count));
            RowSum.Write(sum, terms.AsSpan(0, count), rows, Stride);
        }

        inversePivots[row] = 1 / Diagonal(row);
    }
}
