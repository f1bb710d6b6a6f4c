namespace ModelGen;

/// <summary>Running sums over whitened errors, in constant memory.</summary>
internal sealed class ErrorTally(string name, int components, bool isInnovation)
{
    private const int Lags = 10;

    private readonly double[] recent = new double[components * Lags];
    private readonly double[] products = new double[components * Lags];
    private readonly double[] squares = new double[components];
    private readonly long[] counts = new long[components];
    private long samples;
    private double sum;
    private double sumOfSquares;
    private double sumOfNeighbours;
    private double previous;

    public long Gated { get; set; }

    public bool IsEmpty => samples + Gated == 0;

    /// <summary>Adds one error, whose components are independent with variance 1 under a right model, or NaN where absent.</summary>
    public void Add(ReadOnlySpan<double> whitened)
    {
        double distance = 0;
        for (int i = 0; i < components; i++)
        {
            if (!double.IsNaN(whitened[i]))
            {
                Span<double> history = recent.AsSpan().Row(i, Lags);
                Dense.AddScaled(products.AsSpan().Row(i, Lags), whitened[i], history);
                history[..^1].CopyTo(history[1..]);
                (history[0], squares[i], counts[i], distance) = (
                    whitened[i],
                    squares[i] + whitened[i] * whitened[i],
                    counts[i] + 1,
                    distance + whitened[i] * whitened[i]
                );
            }
        }

        (samples, sum, sumOfSquares, sumOfNeighbours, previous) = (
            samples + 1,
            sum + distance,
            sumOfSquares + distance * distance,
            sumOfNeighbours + distance * previous,
            distance
        );
    }

    public ConsistencyReport Report(double falseAlarms)
    {
        // Successive errors of the state are not independent, and so are worth fewer samples.
        double mean = sum / samples,
            expected = (double)counts.Sum() / samples;
        double correlation = isInnovation
            ? 0
            : (sumOfNeighbours / samples - mean * mean) / (sumOfSquares / samples - mean * mean);
        double worth = Math.Max(1, correlation > 0 ? samples * (1 - correlation) / (1 + 3 * correlation) : samples);
        double Bound(double probability) =>
            expected > 0 ? ChiSquare.Quantile(probability, worth * expected) / worth : 0;
        (double lower, double upper, double whiteness) = (
            Bound(falseAlarms / 2),
            Bound(1 - falseAlarms / 2),
            isInnovation ? LjungBox() : double.NaN
        );
        Verdict verdict =
            !(mean <= upper) ? Verdict.OverConfident
            : mean < lower ? Verdict.UnderConfident
            : whiteness < falseAlarms ? Verdict.Correlated
            : Verdict.Consistent;
        return new ConsistencyReport(name, samples, mean, expected, lower, upper, whiteness, Gated, verdict);
    }

    private double LjungBox()
    {
        double statistic = 0,
            terms = 0;
        for (int i = 0; i < components; i++)
        {
            for (int lag = 1; lag <= Math.Min(Lags, counts[i] / 5) && squares[i] > 0; lag++, terms++)
            {
                statistic +=
                    counts[i]
                    * (counts[i] + 2.0)
                    * Math.Pow(products[i * Lags + lag - 1] / squares[i], 2)
                    / (counts[i] - lag);
            }
        }

        return terms > 0 ? ChiSquare.UpperTail(statistic, terms) : 1;
    }
}
