namespace ModelGen;

/// <summary>Sums of a few numbers that are kept as logarithms.</summary>
internal static class LogSum
{
    /// <summary>Scales the numbers to a sum of 1, unless all are 0, and returns the log of their sum before.</summary>
    public static double Normalize(Span<double> logs)
    {
        double largest = double.NegativeInfinity;
        foreach (double log in logs)
        {
            largest = log > largest ? log : largest;
        }

        if (!double.IsFinite(largest))
        {
            return largest;
        }

        // The largest is taken out first, since it may be so large that the log of the total is lost beside it.
        double total = 0;
        foreach (ref double log in logs)
        {
            log -= largest;
            total += log == 0 ? 1 : Math.Exp(log);
        }

        double logTotal = Math.Log(total);
        foreach (ref double log in logs)
        {
            log -= logTotal;
        }

        return largest + logTotal;
    }
}
