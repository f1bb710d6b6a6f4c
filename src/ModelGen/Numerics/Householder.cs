using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>Turns any columns A into the lower triangle S with S Sᵀ = A Aᵀ, by one reflection a row.</summary>
internal static class Householder
{
    // The variance of a row that has decayed to this is long since 0, and its reciprocal would soon overflow.
    private const double LeastLength = 1e-200;

    /// <param name="columns">The padded columns of A, which it overwrites. Sparse ones are best last.</param>
    /// <param name="triangle">Gets the padded columns of S. One whose diagonal entry is 0 is all 0.</param>
    /// <param name="rows">How many rows they have.</param>
    /// <param name="residueShare">An entry that cancels to within this share of its terms becomes 0.</param>
    [MethodImpl(Dense.Kernel)]
    public static void Triangularize(Span<double> columns, Span<double> triangle, int rows, double residueShare)
    {
        int stride = ColumnMatrix.Padded(rows);
        triangle.Clear();
        for (int row = 0; row < rows && !columns.IsEmpty; row++)
        {
            double length = LengthOfRow(columns, row, stride, out int pivot, out int end);
            if (length < LeastLength)
            {
                ClearRow(columns[..end], row, stride);
            }
            else
            {
                // Reflecting onto the largest entry keeps the digits of columns that are far smaller.
                Reflect(columns[..end], triangle.Row(row, stride), row, pivot, length, residueShare);
                Move(ref columns[pivot], ref columns[0], row, stride);
                columns = columns[stride..];
            }
        }
    }

    // It also finds where the column with the largest entry starts, and where the last column with any entry ends.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LengthOfRow(ReadOnlySpan<double> columns, int row, int stride, out int pivot, out int end)
    {
        double squared = 0;
        double largest = 0;
        pivot = 0;
        end = 0;
        for (int at = row; at < columns.Length; at += stride)
        {
            double size = Math.Abs(columns[at]);
            squared += size * size;
            end = size == 0 ? end : at - row + stride;
            if (size > largest)
            {
                largest = size;
                pivot = at - row;
            }
        }

        return Givens.IsSafeSquare(squared) || end == 0
            ? Math.Sqrt(squared)
            : LengthWithoutSquares(columns, row, stride);
    }

    private static void ClearRow(Span<double> columns, int row, int stride)
    {
        for (int at = row; at < columns.Length; at += stride)
        {
            columns[at] = 0;
        }
    }

    private static double LengthWithoutSquares(ReadOnlySpan<double> columns, int row, int stride)
    {
        double length = 0;
        for (int at = row; at < columns.Length; at += stride)
        {
            length = columns[at] == 0 ? length : double.Hypot(length, columns[at]);
        }

        return length;
    }

    // With v the row and p its largest entry, the new column is s = A v / |v|, and each other column c loses
    // v[c] (s ± A[p]) / (|v| + |v[p]|).
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Reflect(
        Span<double> columns,
        Span<double> result,
        int row,
        int pivot,
        double length,
        double residueShare
    )
    {
        ref double entries = ref MemoryMarshal.GetReference(columns);
        ref double target = ref MemoryMarshal.GetReference(result);
        int stride = result.Length;
        double largest = columns[pivot + row];
        double perLength = 1 / length;
        double sign = Math.CopySign(1, largest);
        double perSum = 1 / (length + Math.Abs(largest));
        Vector<double> share = new(residueShare);

        // The vector that holds the row itself goes last, since the others read their weights from it.
        int firstRow = row & -Vector<double>.Count;
        for (int block = stride - Vector<double>.Count; block >= firstRow; block -= Vector<double>.Count)
        {
            Vector<double> sum = Vector<double>.Zero;
            Vector<double> terms = Vector<double>.Zero;
            for (int start = 0; start < columns.Length; start += stride)
            {
                double weight = Unsafe.Add(ref entries, start + row) * perLength;
                Vector<double> term = Vector.LoadUnsafe(ref entries, (nuint)(start + block)) * weight;
                sum += term;
                terms += Vector.Abs(term);
            }

            sum = Residue.Drop(sum, terms, share);
            sum.StoreUnsafe(ref target, (nuint)block);

            Vector<double> normal = (sum + Vector.LoadUnsafe(ref entries, (nuint)(pivot + block)) * sign) * perSum;
            for (int start = 0; start < columns.Length; start += stride)
            {
                Vector<double> entry = Vector.LoadUnsafe(ref entries, (nuint)(start + block));
                Vector<double> reflected = entry - normal * Unsafe.Add(ref entries, start + row);
                Residue.Drop(reflected, Vector.Abs(entry), share).StoreUnsafe(ref entries, (nuint)(start + block));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(ref double target, ref double source, int row, int stride)
    {
        for (int block = row & -Vector<double>.Count; block < stride; block += Vector<double>.Count)
        {
            Vector.LoadUnsafe(ref source, (nuint)block).StoreUnsafe(ref target, (nuint)block);
        }
    }
}
