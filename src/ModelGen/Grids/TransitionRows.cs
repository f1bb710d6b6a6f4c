using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Spreads each cell's probability over the cells that it can reach. As many rows as fit are kept for the next step;
/// the others are computed again, to the same bits.
/// </summary>
internal sealed class TransitionRows
{
    private readonly SparseRow latest;
    private readonly RowBuilder builder;
    private readonly RowCache cache;

    // The inputs and parameters of the latest step, and whether the step before it had the same.
    private readonly double[] key;
    private bool hasKey;
    private bool keyWasRepeated = true;

    public TransitionRows(Cloud cloud, Lattice lattice, FieldDescription[] fields, int keyLength)
    {
        latest = new SparseRow(lattice.Count);
        builder = new RowBuilder(cloud, lattice, fields, latest);
        cache = new RowCache(lattice.Count);
        key = new double[keyLength];
    }

    /// <inheritdoc cref="RowBuilder.DescribeFailure"/>
    public string? DescribeFailure(KernelPlan plan) => builder.DescribeFailure(plan);

    /// <summary>masses += the distribution of the initial method.</summary>
    public void AddInitial<TRow>(KernelPlan plan, scoped ref TRow row, Span<double> masses)
        where TRow : IDensityRow, allows ref struct
    {
        builder.ClearFailure();
        double scale = builder.BuildInitial(plan, ref row);
        if (scale > 0)
        {
            SparseRow.AddTo(masses, scale, latest.Words);
        }
    }

    /// <summary>Takes a step's inputs and parameters, and says whether its rows are likely to be used again.</summary>
    public bool UseKey(ReadOnlySpan<double> newKey)
    {
        bool isRepeated = hasKey && newKey.SequenceEqual(key);
        if (!isRepeated)
        {
            cache.Clear();
            newKey.CopyTo(key);
        }

        // Inputs that have changed twice running, as a time does, will probably change again.
        bool isWorthKeeping = isRepeated || keyWasRepeated;
        keyWasRepeated = isRepeated;
        hasKey = true;
        return isWorthKeeping;
    }

    /// <summary>masses += the weights, moved through the transition.</summary>
    public void Spread<TRow>(
        KernelPlan plan,
        scoped ref TRow row,
        ReadOnlySpan<double> weights,
        Span<double> masses,
        bool keepsRows
    )
        where TRow : IDensityRow, allows ref struct
    {
        builder.ClearFailure();
        for (int cell = 0; cell < weights.Length; cell++)
        {
            double weight = weights[cell];
            if (weight == 0 || cache.TryAddRowTo(masses, cell, weight))
            {
                continue;
            }

            // A row that fails is not kept. It must be met again, when its cell may have more weight.
            double scale = builder.BuildTransition(plan, ref row, cell, weight > RowBuilder.NegligibleShare);
            if (scale > 0)
            {
                SparseRow.AddTo(masses, weight * scale, latest.Words);
                if (keepsRows)
                {
                    cache.Offer(cell, latest.Words, scale);
                }
            }
        }
    }
}
