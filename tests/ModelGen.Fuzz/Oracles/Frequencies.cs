namespace ModelGen.Fuzz.Oracles;

/// <summary>
/// Tests counts by Chernoff's bound, which unlike a count of standard errors also holds for rare outcomes. A sound
/// comparison fails with a probability below 2 exp(-22), or 6e-10, and 20,000 programs make under a million.
/// </summary>
internal static class Frequencies
{
    public const int Samples = 1000;

    private const double Surprise = 22;

    /// <summary>Whether the hits could come from a probability within the slack of the given one.</summary>
    public static bool Fit(int hits, double probability, double slack)
    {
        double seen = (double)hits / Samples;
        double nearest = Math.Min(Math.Max(seen, probability - slack), probability + slack);
        return Samples * Divergence(seen, nearest) <= Surprise;
    }

    /// <summary>Whether two counts could come from one probability.</summary>
    public static bool Match(int first, int second)
    {
        double pooled = (first + second) / (2.0 * Samples);
        double divergence = Divergence((double)first / Samples, pooled) + Divergence((double)second / Samples, pooled);
        return Samples * divergence <= Surprise;
    }

    /// <summary>Edges that cut a pilot sample into equal parts, each moved off any value that repeats.</summary>
    public static double[] Edges(IEnumerable<double> pilot)
    {
        double[] sorted = [.. pilot.Order()];
        double[] shares = [0.02, 0.2, 0.4, 0.6, 0.8, 0.98];
        return [.. shares.Select(share => sorted[(int)(share * sorted.Length)] + 1.37e-6)];
    }

    private static double Divergence(double seen, double probability) =>
        Term(seen, probability) + Term(1 - seen, 1 - probability);

    private static double Term(double seen, double probability) => seen == 0 ? 0 : seen * Math.Log(seen / probability);
}
