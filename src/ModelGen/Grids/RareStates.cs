using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Predicts in logarithms for the discrete values that are too improbable for plain numbers, since later readings can
/// bring them back. A continuous field's far tails are not worth that cost.
/// </summary>
internal sealed class RareStates(Lattice lattice, TransitionRows rows)
{
    public const int BytesPerCell = sizeof(double) + sizeof(bool);

    // Plain weights are flushed to 0 below 1e-304, which is negligible beside this.
    private const double Rare = 1e-200;

    private readonly bool[] isRare = new bool[lattice.Count];
    private readonly double[] logMasses = new double[lattice.Count];
    private bool hasAny;

    /// <summary>Spreads the weights again, to the groups of cells that the rows have left nearly empty.</summary>
    public void Spread<TRow>(KernelPlan plan, scoped ref TRow row, Weights weights)
        where TRow : IDensityRow, allows ref struct
    {
        hasAny = false;
        if (!MarkRareGroups())
        {
            return;
        }

        Array.Fill(logMasses, double.NegativeInfinity);
        for (int cell = 0; cell < lattice.Count; cell++)
        {
            if (weights.HasWeight(cell))
            {
                ReadOnlySpan<double> words = rows.RowOf(plan, ref row, cell, out double scale);
                AddRow(words, weights.Logs[cell] - weights.LogTotal + Math.Log(scale));
            }
        }
    }

    /// <summary>Puts what it has found into weights that have been set to the rows' masses.</summary>
    public void Restore(Weights weights)
    {
        if (!hasAny)
        {
            return;
        }

        Span<double> logs = weights.NextLogs;
        weights.Logs.CopyTo(logs);
        for (int cell = 0; cell < lattice.Count; cell++)
        {
            if (isRare[cell])
            {
                logs[cell] = logMasses[cell];
            }
        }

        weights.StageAll();
        weights.Commit();
    }

    private bool MarkRareGroups()
    {
        ReadOnlySpan<double> masses = rows.Masses.AsSpan(0, lattice.Count);
        int size = lattice.CellsPerGroup;
        bool isAnyRare = false;
        for (int first = 0; first < masses.Length; first += size)
        {
            int cell = first;
            while (cell < first + size && masses[cell] < Rare)
            {
                cell++;
            }

            bool isGroupRare = cell == first + size;
            if (isGroupRare != isRare[first])
            {
                isRare.AsSpan(first, size).Fill(isGroupRare);
            }

            isAnyRare |= isGroupRare;
        }

        return isAnyRare;
    }

    private void AddRow(ReadOnlySpan<double> words, double logWeight)
    {
        while (!words.IsEmpty)
        {
            ReadOnlySpan<double> shares = SparseRow.TakeRun(ref words, out int first);
            for (int i = 0; i < shares.Length; i++)
            {
                if (isRare[first + i] && shares[i] > 0)
                {
                    logMasses[first + i] = ModelMath.LogSumExp(logMasses[first + i], logWeight + Math.Log(shares[i]));
                    hasAny = true;
                }
            }
        }
    }
}
