namespace ModelGen.Tests;

/// <summary>Comparisons that fail on NaN.</summary>
internal static class Check
{
    /// <summary>A seeded statistical test allows this many standard errors: about one false alarm in 150,000.</summary>
    public const double Sigmas = 4.5;

    public static void Near(double expected, double actual, double tolerance, string what = "") =>
        Assert.True(
            expected == actual || Math.Abs(expected - actual) <= tolerance,
            $"{what} expected {expected:R} ± {tolerance:G3}, but was {actual:R}"
        );

    public static void Close(double expected, double actual, double relative = 1e-9, string what = "") =>
        Near(expected, actual, relative * Math.Max(1, Math.Abs(expected)), what);

    public static void Close(IEnumerable<double> expected, IEnumerable<double> actual, double relative = 1e-9)
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach ((int i, (double a, double b)) in expected.Zip(actual).Index())
        {
            Close(a, b, relative, $"[{i}]");
        }
    }

    /// <summary>The mean of independent samples is within its own standard error of the expected value.</summary>
    public static void MeanIs(double expected, IEnumerable<double> samples, string what = "")
    {
        double[] all = [.. samples];
        Near(
            expected,
            all.Average(),
            Sigmas * Math.Sqrt(Variance(all) / all.Length) + 1e-12 * Math.Abs(expected),
            what
        );
    }

    public static double Variance(IEnumerable<double> samples)
    {
        double[] all = [.. samples];
        double mean = all.Average();
        return all.Sum(x => (x - mean) * (x - mean)) / (all.Length - 1);
    }

    public static double[] CovarianceOf<T>(IFilter<T> filter)
    {
        var covariance = new double[filter.Fields.Length * filter.Fields.Length];
        filter.CopyCovarianceTo(covariance);
        return covariance;
    }

    /// <summary>All that a caller can see of a filter, to the last bit.</summary>
    public static string Fingerprint<T>(IFilter<T> filter) =>
        $"{filter.Mean} {filter.LogLikelihood:R} {string.Join(' ', CovarianceOf(filter))}";

    public static void AllocatesNothing(Action step)
    {
        step();
        step();
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 20; i++)
        {
            step();
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    public static ParticleOptions Particles(int count, long seed = 1) => new() { Count = count, Seed = seed };

    public static IEnumerable<T> Seeds<T>(int count, Func<int, T> run) =>
        Enumerable.Range(1, count).Select(run).ToArray();

    /// <summary>A simulated run and its exact posterior after each step, by quadrature in NumPy.</summary>
    public static CsvTable Reference(string name) =>
        CsvTable.Read(Path.Combine(AppContext.BaseDirectory, "Reference", name + ".csv"), "z");
}
