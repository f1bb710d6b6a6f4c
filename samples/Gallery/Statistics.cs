namespace ModelGen.Gallery;

internal static class Statistics
{
    public static double RootMeanSquare(this IEnumerable<double> errors) =>
        Math.Sqrt(errors.Average(error => error * error));

    /// <summary>The same of the errors that are not NaN; NaN if there is none.</summary>
    public static double KnownRootMeanSquare(this IEnumerable<double> errors) =>
        errors.Where(error => !double.IsNaN(error)).DefaultIfEmpty(double.NaN).RootMeanSquare();

    public static double Median(this IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        double lowerMiddle = sorted[(sorted.Length - 1) / 2];
        double upperMiddle = sorted[sorted.Length / 2];
        return (lowerMiddle + upperMiddle) / 2;
    }

    public static IEnumerable<double> Counting(int first, int count) =>
        Enumerable.Range(first, count).Select(number => (double)number);

    /// <summary>A reading after each of so many steps of a model.</summary>
    public static TReading[] Simulate<TState, TReading>(
        int steps,
        long seed,
        Func<Noise, TState> start,
        Func<TState, Noise, TState> move,
        Func<TState, Noise, TReading> read
    )
    {
        var noise = new Noise(seed);
        var readings = new TReading[steps];
        TState state = start(noise);
        for (int k = 0; k < steps; k++)
        {
            state = move(state, noise);
            readings[k] = read(state, noise);
        }

        return readings;
    }
}
