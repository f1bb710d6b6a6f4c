namespace ModelGen;

/// <summary>
/// A portmanteau test that each component's errors are independent in time, in constant memory. It sums over partial
/// autocorrelations, which stay nearly independent of each other in a short run. Ljung and Box's plain ones do not,
/// and raise five times the stated alarms at 50 readings.
/// </summary>
internal sealed class WhitenessTest(int components)
{
    private const int Lags = 10;

    // Each lag that is tested needs this many errors.
    private const int ErrorsPerLag = 5;

    // For each component: its latest errors, newest first, and their sums of products with the newest, from lag 0.
    private readonly double[] recentErrors = new double[components * (Lags + 1)];
    private readonly double[] laggedProducts = new double[components * (Lags + 1)];
    private readonly long[] counts = new long[components];

    /// <summary>Adds one whitened error, whose absent components are NaN.</summary>
    public void Add(ReadOnlySpan<double> errors)
    {
        for (int i = 0; i < components; i++)
        {
            if (!double.IsNaN(errors[i]))
            {
                Span<double> history = recentErrors.AsSpan().Row(i, Lags + 1);
                history[..^1].CopyTo(history[1..]);
                history[0] = errors[i];
                Dense.AddScaled(laggedProducts.AsSpan().Row(i, Lags + 1), errors[i], history);
                counts[i]++;
            }
        }
    }

    public double PValue()
    {
        double statistic = 0;
        int terms = 0;
        for (int i = 0; i < components; i++)
        {
            double n = counts[i];
            int lags = (int)Math.Min(Lags, counts[i] / ErrorsPerLag);
            Span<double> products = laggedProducts.AsSpan().Row(i, Lags + 1)[..(lags + 1)];
            foreach ((int index, double partial) in PartialAutocorrelations(products).Index())
            {
                // At lag k the variance is (n − k) / n (n + 2). The square of a correlation with variance 1 / m is
                // Beta(½, (m − 1) / 2), so −log(1 − φ²) is χ² / (m − 1.5).
                // One less allows for φ's bias at even lags.
                double m = n * (n + 2) / (n - (index + 1));
                statistic -= (m - 2.5) * Math.Log(1 - partial * partial);
                terms++;
            }
        }

        return terms > 0 ? ChiSquare.UpperTail(statistic, terms) : 1;
    }

    // The recursion of Levinson and Durbin, which ends early if nothing is left to predict.
    private static List<double> PartialAutocorrelations(ReadOnlySpan<double> products)
    {
        var partials = new List<double>();
        double[] weights = [];
        double unexplained = products[0];
        for (int lag = 1; lag < products.Length && unexplained > 0 && double.IsFinite(unexplained); lag++)
        {
            double remainder = products[lag];
            for (int j = 0; j < weights.Length; j++)
            {
                remainder -= weights[j] * products[lag - 1 - j];
            }

            double partial = Math.Clamp(remainder / unexplained, -1, 1);
            double[] shorter = weights;
            weights = [.. shorter.Select((weight, j) => weight - partial * shorter[^(j + 1)]), partial];
            unexplained *= 1 - partial * partial;
            partials.Add(partial);
        }

        return partials;
    }
}
