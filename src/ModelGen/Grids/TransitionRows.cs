using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Spreads each cell's probability over the cells that it can reach. As many rows as fit are kept for the next step;
/// the others are computed again, to the same bits.
/// </summary>
internal sealed class TransitionRows
{
    private readonly SparseRows rows;
    private readonly RowBuilder builder;

    // For each cell: where its row ends, and what to scale the row by.
    private readonly (SparseRows.Position End, double Scale)[] rowOf;

    // The kept rows are those of the first cells. Every other row is written after them, over the one before.
    private int keptRows;

    public TransitionRows(Cloud cloud, Lattice lattice, FieldDescription[] fields)
    {
        rows = new SparseRows(lattice.Count);
        builder = new RowBuilder(cloud, lattice, fields, rows);
        rowOf = new (SparseRows.Position, double)[lattice.Count];
    }

    /// <summary>Why the latest row that failed did so.</summary>
    public string? Failure => builder.Failure;

    public void Invalidate() => keptRows = 0;

    /// <summary>masses += the distribution of the initial method.</summary>
    public void AddInitial<TRow>(KernelPlan plan, scoped ref TRow row, Span<double> masses)
        where TRow : IDensityRow, allows ref struct
    {
        Invalidate();
        builder.ClearFailure();

        SparseRows.Position start = default;
        rows.End = start;
        double scale = builder.AppendInitial(plan, ref row);
        rows.AddRowTo(masses, scale, start, rows.End);
    }

    /// <summary>masses += the weights, moved through the transition.</summary>
    public void Spread<TRow>(
        KernelPlan plan,
        scoped ref TRow row,
        ReadOnlySpan<double> weights,
        Span<double> masses,
        bool mayKeepRows
    )
        where TRow : IDensityRow, allows ref struct
    {
        builder.ClearFailure();

        bool isKeeping = mayKeepRows;
        for (int cell = 0; cell < weights.Length; cell++)
        {
            double weight = weights[cell];
            SparseRows.Position start = StartOfRow(cell);

            if (cell >= keptRows)
            {
                isKeeping = isKeeping && rows.CanKeepRowAt(start);
                if (isKeeping || weight > 0)
                {
                    // A row that failed must be met again, when its cell may have weight.
                    bool succeeded = BuildRow(plan, ref row, cell, start, weight);
                    isKeeping = isKeeping && succeeded;
                }

                if (isKeeping)
                {
                    keptRows++;
                }
            }

            if (weight > 0)
            {
                rows.AddRowTo(masses, weight * rowOf[cell].Scale, start, rowOf[cell].End);
            }
        }
    }

    private SparseRows.Position StartOfRow(int cell)
    {
        int rowsBefore = Math.Min(cell, keptRows);
        return rowsBefore == 0 ? default : rowOf[rowsBefore - 1].End;
    }

    private bool BuildRow<TRow>(
        KernelPlan plan,
        scoped ref TRow row,
        int cell,
        SparseRows.Position start,
        double weight
    )
        where TRow : IDensityRow, allows ref struct
    {
        rows.End = start;
        double scale = builder.AppendTransition(
            plan,
            ref row,
            cell,
            throwsOnFailure: weight > RowBuilder.NegligibleShare
        );
        rowOf[cell] = (rows.End, scale);
        return scale > 0;
    }
}
