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
}
