namespace ModelGen;

/// <summary>
/// The backward half of the forward–backward algorithm, in logarithms. It goes only as far back as it is asked to, so
/// reading at a fixed lag after each step stays cheap.
/// </summary>
internal sealed class GridBackwardPass
{
    // A plain sum above this has lost nothing that matters to underflow.
    private const double LeastPlainSum = 1e-280;

    private readonly GridRecord record;

    // The smoothed probabilities, from the last step backwards.
    private readonly List<double[]> smoothed = [];

    // At each cell of the earliest step that has been smoothed: the log-likelihood of its readings and all later ones,
    // up to a constant, and the exponential of that.
    private readonly double[] logAhead;
    private readonly double[] ahead;

    public GridBackwardPass(GridRecord record)
    {
        this.record = record;
        logAhead = new double[record.Cells];
        ahead = new double[record.Cells];
    }

    /// <summary>Forgets all, because the filter has moved on.</summary>
    public void Clear() => smoothed.Clear();

    /// <summary>The probability of each cell at a step, given all the readings.</summary>
    public ReadOnlySpan<double> At(int step)
    {
        while (smoothed.Count <= record.Last - step)
        {
            StepBack();
        }

        return smoothed[record.Last - step];
    }

    private void StepBack()
    {
        GridRecord.Step step = record[record.Last - smoothed.Count];
        var logs = new double[record.Cells];
        if (smoothed.Count > 0)
        {
            for (int cell = 0; cell < logs.Length; cell++)
            {
                bool isPossible = double.IsFinite(step.Filtered[cell]);
                logs[cell] = isPossible ? LogOfLaterReadings(step.Rows[cell]!) : double.NegativeInfinity;
            }
        }

        for (int cell = 0; cell < logs.Length; cell++)
        {
            logAhead[cell] = logs[cell] + step.Evidence[cell];
            logs[cell] += step.Filtered[cell];
        }

        Normalize(logAhead, ahead);
        Normalize(logs, logs);
        smoothed.Add(logs);
    }

    private static void Normalize(Span<double> logs, Span<double> plain)
    {
        LogSum.Normalize(logs);
        for (int cell = 0; cell < logs.Length; cell++)
        {
            plain[cell] = Math.Exp(logs[cell]);
        }
    }

    /// <summary>The log-likelihood of all later readings, from the cell whose row this is.</summary>
    private double LogOfLaterReadings(GridRecord.Row row)
    {
        double sum = 0;
        ReadOnlySpan<double> words = row.Words;
        while (!words.IsEmpty)
        {
            ReadOnlySpan<double> shares = SparseRow.TakeRun(ref words, out int first);
            sum += Dense.Dot(shares, ahead.AsSpan(first, shares.Length));
        }

        return sum > LeastPlainSum ? Math.Log(sum * row.Scale) : SumInLogs(row.Words) + Math.Log(row.Scale);
    }

    // The sum is kept relative to the largest of the likelihoods that it has met.
    private double SumInLogs(ReadOnlySpan<double> words)
    {
        double largest = double.NegativeInfinity;
        double sum = 0;
        while (!words.IsEmpty)
        {
            ReadOnlySpan<double> shares = SparseRow.TakeRun(ref words, out int first);
            for (int i = 0; i < shares.Length; i++)
            {
                double log = logAhead[first + i];
                if (shares[i] == 0 || double.IsNegativeInfinity(log))
                {
                    continue;
                }

                if (log > largest)
                {
                    sum = sum * Math.Exp(largest - log) + shares[i];
                    largest = log;
                }
                else
                {
                    sum += shares[i] * Math.Exp(log - largest);
                }
            }
        }

        return largest + Math.Log(sum);
    }
}
