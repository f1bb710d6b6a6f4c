namespace ModelGen.Gallery;

internal static class Statistics
{
    public static double RootMeanSquare(this IEnumerable<double> errors) =>
        Math.Sqrt(errors.Average(error => error * error));

    public static double Median(this IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
