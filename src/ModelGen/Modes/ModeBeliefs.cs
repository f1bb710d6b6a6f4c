namespace ModelGen;

/// <summary>
/// Each mode's log probability and moments. A step writes the next ones beside the current ones and then switches, so
/// a failed step changes nothing. An impossible mode's moments are never used.
/// </summary>
internal sealed class ModeBeliefs(int modes, int momentCount, int spareSlots)
{
    private readonly double[] logs = new double[2 * modes];

    // The number of the first current slot: 0 or the number of modes.
    private int first;

    /// <summary>Two sets of moments for each mode, and then the spare ones.</summary>
    public double[] Store { get; } = new double[(2 * modes + spareSlots) * momentCount];

    /// <summary>A number that changes whenever the beliefs do.</summary>
    public long Revision { get; private set; }

    public Span<double> Logs => logs.AsSpan(first, modes);

    public Span<double> NextLogs => logs.AsSpan(modes - first, modes);

    public int CurrentStart(int mode) => (first + mode) * momentCount;

    public int NextStart(int mode) => (modes - first + mode) * momentCount;

    public int SpareStart(int slot) => (2 * modes + slot) * momentCount;

    public Span<double> At(int start) => Store.AsSpan(start, momentCount);

    public void Advance()
    {
        first = modes - first;
        Revision++;

        // Equal filters must write equal checkpoints, whatever they once held.
        for (int mode = 0; mode < modes; mode++)
        {
            if (double.IsNegativeInfinity(logs[first + mode]))
            {
                At(CurrentStart(mode)).Clear();
            }
        }
    }

    /// <summary>Scales the next probabilities to a sum of 1, and returns the log of their sum before that.</summary>
    public double NormalizeNext()
    {
        Span<double> next = NextLogs;
        double largest = double.NegativeInfinity;
        foreach (double log in next)
        {
            largest = log > largest ? log : largest;
        }

        if (!double.IsFinite(largest))
        {
            return largest;
        }

        // The largest is taken out first, since it may be so large that the log of the total is lost beside it.
        double total = 0;
        foreach (ref double log in next)
        {
            log -= largest;
            total += log == 0 ? 1 : Math.Exp(log);
        }

        double logTotal = Math.Log(total);
        foreach (ref double log in next)
        {
            log -= logTotal;
        }

        return largest + logTotal;
    }

    public void Transfer(ref Archive archive)
    {
        archive.LogWeights(Logs, modes);
        archive.Numbers(Store.AsSpan(CurrentStart(0), modes * momentCount));
        Revision += archive.IsReading ? 1 : 0;
    }
}
