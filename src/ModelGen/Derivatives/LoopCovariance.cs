namespace ModelGen;

/// <summary>
/// Adds up the covariance that the draws in loops give a method's outputs, and writes a factor of it to the columns
/// of the noise Jacobian that stand for them.
/// </summary>
internal readonly ref struct LoopCovariance
{
    // What rounding can leave of a pivot that is really 0, as a share of its variance.
    private const double RoundingShare = 1e-13;

    private readonly int size;
    private readonly Span<double> covariance;
    private readonly Span<double> variances;
    private readonly Span<double> column;
    private readonly Span<bool> lacksSlope;

    public LoopCovariance(int size, scoped ref NativeArena arena)
    {
        this.size = size;
        covariance = arena.Take<double>(size * size);
        variances = arena.Take<double>(size);
        column = arena.Take<double>(size);
        lacksSlope = arena.Take<bool>(size);
    }

    /// <summary>Takes the slopes in one draw on one pass.</summary>
    public void Add(scoped ReadOnlySpan<Sides> slopes)
    {
        for (int row = 0; row < size; row++)
        {
            lacksSlope[row] |= !slopes[row].Exists;
            column[row] = slopes[row].Exists ? slopes[row].Preferred.Value : 0;
            variances[row] += column[row] * column[row];
        }

        AddOuterProduct(sign: 1);
    }

    /// <summary>Writes Cholesky's factor to the columns whose draw is negative. It uses up the covariance.</summary>
    public void WriteFactor(scoped Span<double> noiseJacobian, int[] draws)
    {
        for (int target = 0; target < draws.Length; target++)
        {
            if (draws[target] >= 0)
            {
                continue;
            }

            TakeColumn();
            for (int row = 0; row < size; row++)
            {
                noiseJacobian[row * draws.Length + target] = lacksSlope[row] ? double.NaN : column[row];
            }
        }
    }

    // The pivot is the output with the largest share of its variance left, which no choice of units changes.
    private void TakeColumn()
    {
        int pivot = -1;
        double largestShare = RoundingShare;
        for (int row = 0; row < size; row++)
        {
            double share = covariance[row * size + row] / variances[row];
            if (share > largestShare)
            {
                largestShare = share;
                pivot = row;
            }
        }

        column.Clear();
        if (pivot >= 0)
        {
            Dense.AddScaled(column, 1 / Math.Sqrt(covariance[pivot * size + pivot]), covariance.Row(pivot, size));
            AddOuterProduct(sign: -1);
        }
    }

    private void AddOuterProduct(int sign)
    {
        for (int row = 0; row < size; row++)
        {
            Dense.AddScaled(covariance.Row(row, size), sign * column[row], column);
        }
    }
}
