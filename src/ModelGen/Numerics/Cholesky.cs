namespace ModelGen;

/// <summary>Factors a covariance that may be singular. Each test is against the variances, not any unit.</summary>
internal static class Cholesky
{
    /// <summary>
    /// Writes the lower triangle L with L Lᵀ = <paramref name="matrix"/>, both row-major. A direction with no variance
    /// gets a zero column.
    /// </summary>
    public static void Factor(Span<double> factor, ReadOnlySpan<double> matrix, int size)
    {
        if (Eliminate(factor, matrix, size, inflation: 0) >= 0)
        {
            FactorWithPivoting(factor, matrix, size);
        }
    }

    /// <summary>
    /// The first row at which a matrix is further from positive semi-definite than <see cref="Dense.InputTolerance"/>,
    /// or −1. It overwrites <paramref name="scratch"/>.
    /// </summary>
    public static int FirstIndefiniteRow(Span<double> scratch, ReadOnlySpan<double> matrix, int size) =>
        Eliminate(scratch, matrix, size, Dense.InputTolerance);

    /// <summary>Removes from a covariance each direction whose variance is only the rounding of larger terms.</summary>
    /// <param name="covariance">It is changed in place.</param>
    /// <param name="scales">The size of the terms of each variance, which is at least that variance.</param>
    /// <param name="rest">Room for a matrix.</param>
    /// <param name="column">Room for a column.</param>
    public static void DropResidue(
        Span<double> covariance,
        ReadOnlySpan<double> scales,
        Span<double> rest,
        Span<double> column
    )
    {
        int size = scales.Length;
        covariance.CopyTo(rest);
        covariance.Clear();
        for (int rank = 0; rank < size && TryTakeColumn(rest, scales, column); rank++)
        {
            for (int row = 0; row < size; row++)
            {
                Dense.AddScaled(covariance.Row(row, size), column[row], column);
            }
        }
    }

    /// <summary>
    /// The plain factorisation, with each variance raised by a share of itself. It is stable whenever it gets through.
    /// </summary>
    /// <returns>The row at which it stopped, or −1.</returns>
    private static int Eliminate(Span<double> factor, ReadOnlySpan<double> matrix, int size, double inflation)
    {
        factor[..(size * size)].Clear();
        for (int column = 0; column < size; column++)
        {
            ReadOnlySpan<double> pivotRow = factor.Slice(column * size, column);
            double variance = matrix[column * size + column];
            double pivot = variance + inflation * variance - Dense.Dot(pivotRow, pivotRow);
            double noise = Dense.RoundingNoise * Math.Abs(variance);
            if (!(pivot >= -noise))
            {
                return column;
            }

            double root = pivot > noise ? Math.Sqrt(pivot) : 0;
            factor[column * size + column] = root;
            for (int row = column + 1; row < size; row++)
            {
                double remainder = matrix[row * size + column] - Dense.Dot(pivotRow, factor.Slice(row * size, column));
                if (root > 0)
                {
                    factor[row * size + column] = remainder / root;
                }
                else if (Math.Abs(remainder) > Dense.RoundingNoise * Scale(matrix, size, row, column))
                {
                    // A direction with no variance can have no covariance either.
                    return column;
                }
            }
        }

        return -1;
    }

    // Taking the field with the largest share of its variance left keeps rounding from growing. Those columns are then
    // reflected into a triangle.
    private static void FactorWithPivoting(Span<double> factor, ReadOnlySpan<double> matrix, int size)
    {
        var arena = default(NativeArena);
        try
        {
            int stride = ColumnMatrix.Padded(size);
            Span<double> triangle = arena.Take<double>(size * stride);
            Span<double> columns = arena.Take<double>(size * stride);
            Span<double> rest = factor[..(size * size)];
            matrix[..rest.Length].CopyTo(rest);
            Span<double> variances = arena.Take<double>(size);
            for (int i = 0; i < size; i++)
            {
                variances[i] = Math.Max(0, matrix[i * size + i]);
            }

            int rank = 0;
            while (rank < size && TryTakeColumn(rest, variances, columns.Slice(rank * stride, size)))
            {
                rank++;
            }

            Householder.Triangularize(columns[..(rank * stride)], triangle, size, Residue.OfOneSum);
            for (int row = 0; row < size; row++)
            {
                for (int i = 0; i < size; i++)
                {
                    factor[row * size + i] = triangle[i * stride + row];
                }
            }
        }
        finally
        {
            arena.Free();
        }
    }

    /// <summary>Takes the next column out of what is left of a matrix, unless that is all rounding.</summary>
    private static bool TryTakeColumn(Span<double> rest, ReadOnlySpan<double> scales, Span<double> column)
    {
        int size = column.Length;
        int pivot = -1;
        double largestShare = Dense.RoundingNoise;
        for (int i = 0; i < size; i++)
        {
            if (scales[i] > 0 && rest[i * size + i] > largestShare * scales[i])
            {
                pivot = i;
                largestShare = rest[i * size + i] / scales[i];
            }
        }

        if (pivot < 0)
        {
            return false;
        }

        // No row has a larger share left than the pivot, so anything beyond that bound is rounding.
        double root = Math.Sqrt(rest[pivot * size + pivot]);
        for (int row = 0; row < size; row++)
        {
            double bound = Math.Sqrt(largestShare * scales[row]);
            column[row] = Math.Clamp(rest[pivot * size + row] / root, -bound, bound);
        }

        for (int row = 0; row < size; row++)
        {
            Residue.SubtractScaled(rest.Row(row, size), column[row], column, Residue.OfOneSum);
        }

        return true;
    }

    private static double Scale(ReadOnlySpan<double> matrix, int size, int row, int column) =>
        Math.Sqrt(Math.Abs(matrix[row * size + row])) * Math.Sqrt(Math.Abs(matrix[column * size + column]));
}
