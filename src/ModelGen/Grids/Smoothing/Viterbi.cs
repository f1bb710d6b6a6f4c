namespace ModelGen;

/// <summary>Viterbi's algorithm: the sequence of cells with the highest density, given all the readings.</summary>
internal static class Viterbi
{
    /// <summary>The cell of each step, and the log of the joint density of those and the readings.</summary>
    public static (int[] Cells, double LogDensity) LikeliestPath(GridRecord record, Lattice lattice)
    {
        double[] logVolumes = RowBuilder.LogVolumesOf(lattice);
        var parents = new int[record.Last][];

        // For each cell, the log density of the best path that ends there.
        double[] best = [.. record.Start];
        var next = new double[record.Cells];
        for (int number = 0; number <= record.Last; number++)
        {
            // Cells differ in volume, so their probabilities become densities.
            GridRecord.Step step = record[number];
            for (int cell = 0; cell < best.Length; cell++)
            {
                best[cell] += step.Evidence[cell] - logVolumes[cell];
            }

            if (number < record.Last)
            {
                parents[number] = Extend(best, step.Rows, next);
                (best, next) = (next, best);
            }
        }

        double highest = best.Max();
        var path = new int[record.Last + 1];
        path[^1] = Array.IndexOf(best, highest);
        for (int number = record.Last - 1; number >= 0; number--)
        {
            path[number] = parents[number][path[number + 1]];
        }

        // Each step's evidence lacks that step's share of the log-likelihood.
        return (path, highest + record.LogLikelihood);
    }

    /// <summary>Finds the best way into each cell of the next step, and returns where each comes from.</summary>
    private static int[] Extend(double[] best, GridRecord.Row?[] rows, double[] next)
    {
        var parents = new int[best.Length];
        Array.Fill(next, double.NegativeInfinity);
        for (int from = 0; from < best.Length; from++)
        {
            if (double.IsNegativeInfinity(best[from]))
            {
                continue;
            }

            GridRecord.Row row = rows[from]!;
            double origin = best[from] + Math.Log(row.Scale);
            ReadOnlySpan<double> words = row.Words;
            while (!words.IsEmpty)
            {
                ReadOnlySpan<double> shares = SparseRow.TakeRun(ref words, out int first);
                for (int i = 0; i < shares.Length; i++)
                {
                    // A scaled share is at most 1, which spares many of the logarithms.
                    int to = first + i;
                    bool mayBeBetter = shares[i] > 0 && best[from] > next[to];
                    double candidate = mayBeBetter ? origin + Math.Log(shares[i]) : double.NegativeInfinity;
                    if (candidate > next[to])
                    {
                        next[to] = candidate;
                        parents[to] = from;
                    }
                }
            }
        }

        return parents;
    }
}
