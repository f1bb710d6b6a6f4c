namespace ModelGen;

/// <summary>
/// Rank-normalised split R̂ and the effective sample size (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021).
/// Draws are given one chain after another.
/// </summary>
internal static class ChainDiagnostics
{
    // Autocorrelations are summed singly up to this many pairs of lags, and then in strides of this share of the lag.
    private const int SinglePairs = 50;

    /// <summary>R̂, as the worse of location and spread, and the lesser of the bulk and tail effective sizes.</summary>
    public static (double RHat, double EffectiveSize) Of(double[] draws, double[] sorted, int chains)
    {
        double median = Quantile(sorted, 0.5);
        var bulk = new Halves(NormalScores(draws), chains);
        var folded = new Halves(NormalScores([.. draws.Select(draw => Math.Abs(draw - median))]), chains);
        if (bulk.Within == 0)
        {
            // No chain has moved.
            return (double.PositiveInfinity, 1);
        }

        double SizeAt(double probability)
        {
            double quantile = Quantile(sorted, probability);
            var below = new Halves([.. draws.Select(draw => draw <= quantile ? 1.0 : 0)], chains);
            return below.Within > 0 ? EffectiveSize(below) : 1;
        }

        double tailSize = Math.Min(SizeAt(0.05), SizeAt(0.95));
        return (double.MaxNumber(bulk.RHat, folded.RHat), Math.Min(EffectiveSize(bulk), tailSize));
    }

    public static double Quantile(double[] sorted, double probability)
    {
        double position = probability * (sorted.Length - 1);
        int below = Math.Min((int)position, sorted.Length - 2);
        return sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
    }

    /// <summary>The sample variance, which is exactly 0 for equal values.</summary>
    public static double Variance(double[] values)
    {
        double offset = values.Average(value => value - values[0]);
        IEnumerable<double> deviations = values.Select(value => value - values[0] - offset);
        return deviations.Sum(deviation => deviation * deviation) / (values.Length - 1);
    }

    /// <summary>The normal quantile of each value's rank. Ties, as from a rejection, share their ranks.</summary>
    private static double[] NormalScores(double[] values)
    {
        double[] sorted = [.. values];
        int[] places = [.. Enumerable.Range(0, values.Length)];
        Array.Sort(sorted, places);

        var scores = new double[values.Length];
        int end = 0;
        for (int first = 0; first < sorted.Length; first = end)
        {
            while (end < sorted.Length && sorted[end].Equals(sorted[first]))
            {
                end++;
            }

            double rank = (first + 1.0 + end) / 2;
            double score = StandardNormal.Quantile((rank - 0.375) / (values.Length + 0.25));
            foreach (int place in places.AsSpan(first..end))
            {
                scores[place] = score;
            }
        }

        return scores;
    }

    // Geyer's initial monotone sequence: the sums of pairs of autocorrelations are positive and falling, until noise.
    private static double EffectiveSize(Halves halves)
    {
        double sum = 0;
        double previous = double.PositiveInfinity;
        int pair = 0;
        while (2 * pair + 1 < halves.Length)
        {
            double both = halves.Autocorrelation(2 * pair) + halves.Autocorrelation(2 * pair + 1);
            if (!(both > 0))
            {
                break;
            }

            int stride = 1 + pair / SinglePairs;
            previous = Math.Min(previous, both);
            sum += stride * previous;
            pair += stride;
        }

        // A Metropolis chain is no better than independent draws.
        return halves.Count / Math.Max(1, 2 * sum - 1);
    }

    /// <summary>The two halves of each chain, each about its own mean.</summary>
    private sealed class Halves
    {
        private readonly double[][] deviations;

        // The variance of the posterior, as the halves together estimate it.
        private readonly double pooled;

        public Halves(double[] values, int chains)
        {
            int perChain = values.Length / chains;
            Length = perChain / 2;
            deviations = new double[2 * chains][];
            var means = new double[2 * chains];
            for (int half = 0; half < means.Length; half++)
            {
                int first = half / 2 * perChain + half % 2 * (perChain - Length);
                double[] part = values[first..(first + Length)];
                double mean = part[0] + part.Average(value => value - part[0]);
                deviations[half] = [.. part.Select(value => value - mean)];
                means[half] = mean;
            }

            Within = Autocovariance(0) * Length / (Length - 1);
            pooled = Autocovariance(0) + Variance(means);
        }

        public int Length { get; }

        public int Count => Length * deviations.Length;

        /// <summary>The average variance within a half.</summary>
        public double Within { get; }

        public double RHat => Math.Sqrt(pooled / Within);

        public double Autocorrelation(int lag) => lag == 0 ? 1 : 1 - (Within - Autocovariance(lag)) / pooled;

        private double Autocovariance(int lag) =>
            deviations.Sum(half => Dense.Dot(half.AsSpan(lag), half.AsSpan(0, Length - lag))) / Count;
    }
}
