namespace ModelGen;

/// <summary>Running sums over whitened errors, in constant memory.</summary>
internal sealed class ErrorTally(string name, int components, bool isInnovation)
{
    private const int Lags = 10;

    // For each component: its latest errors, newest first, and the sums behind its autocorrelations.
    private readonly double[] recentErrors = new double[components * Lags];
    private readonly double[] laggedProducts = new double[components * Lags];
    private readonly double[] squares = new double[components];
    private readonly long[] counts = new long[components];

    // Over the squared Mahalanobis distances of whole errors.
    private long samples;
    private double sum;
    private double sumOfSquares;
    private double sumOfNeighbourProducts;
    private double previousDistance;

    public long Gated { get; set; }

    public bool IsEmpty => samples + Gated == 0;

    /// <summary>
    /// Adds one error, whose components are independent with variance 1 under a right model, or NaN where absent.
    /// </summary>
    public void Add(ReadOnlySpan<double> whitened)
    {
        double distance = 0;
        for (int i = 0; i < components; i++)
        {
            double error = whitened[i];
            if (!double.IsNaN(error))
            {
                AddComponent(i, error);
                distance += error * error;
            }
        }

        samples++;
        sum += distance;
        sumOfSquares += distance * distance;
        sumOfNeighbourProducts += distance * previousDistance;
        previousDistance = distance;
    }

    public ConsistencyReport Report(double falseAlarms)
    {
        double mean = sum / samples;
        double expected = (double)counts.Sum() / samples;

        double effectiveSamples = Math.Max(1, EffectiveSamples(mean));
        double lower = QuantileOfMean(falseAlarms / 2, expected, effectiveSamples);
        double upper = QuantileOfMean(1 - falseAlarms / 2, expected, effectiveSamples);
        double whiteness = isInnovation ? LjungBox() : double.NaN;

        Verdict verdict = Judge(mean, lower, upper, isCorrelated: whiteness < falseAlarms);
        return new ConsistencyReport(name, samples, mean, expected, lower, upper, whiteness, Gated, verdict);
    }

    private static double QuantileOfMean(double probability, double expected, double effectiveSamples)
    {
        double degreesOfFreedom = effectiveSamples * expected;
        return expected > 0 ? ChiSquare.Quantile(probability, degreesOfFreedom) / effectiveSamples : 0;
    }

    private static Verdict Judge(double mean, double lower, double upper, bool isCorrelated)
    {
        // The mean is NaN, and so fails this test, if the gate rejected every reading.
        if (!(mean <= upper))
        {
            return Verdict.OverConfident;
        }

        if (mean < lower)
        {
            return Verdict.UnderConfident;
        }

        return isCorrelated ? Verdict.Correlated : Verdict.Consistent;
    }

    private void AddComponent(int component, double error)
    {
        Span<double> history = recentErrors.AsSpan().Row(component, Lags);
        Span<double> products = laggedProducts.AsSpan().Row(component, Lags);
        Dense.AddScaled(products, error, history);

        history[..^1].CopyTo(history[1..]);
        history[0] = error;

        squares[component] += error * error;
        counts[component]++;
    }

    // Successive errors of the state are not independent, and so are worth fewer samples.
    private double EffectiveSamples(double mean)
    {
        if (isInnovation)
        {
            return samples;
        }

        double autocovariance = sumOfNeighbourProducts / samples - mean * mean;
        double variance = sumOfSquares / samples - mean * mean;
        double correlation = autocovariance / variance;
        return correlation > 0 ? samples * (1 - correlation) / (1 + 3 * correlation) : samples;
    }

    /// <summary>The p-value of Q = Σ n (n + 2) ρ² / (n − lag), over all components and lags.</summary>
    private double LjungBox()
    {
        double statistic = 0;
        int terms = 0;
        for (int i = 0; i < components; i++)
        {
            long count = counts[i];
            long lags = squares[i] > 0 ? Math.Min(Lags, count / 5) : 0;
            for (int lag = 1; lag <= lags; lag++)
            {
                double autocorrelation = laggedProducts[i * Lags + lag - 1] / squares[i];
                statistic += count * (count + 2.0) * Math.Pow(autocorrelation, 2) / (count - lag);
                terms++;
            }
        }

        return terms > 0 ? ChiSquare.UpperTail(statistic, terms) : 1;
    }
}
