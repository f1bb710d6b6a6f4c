namespace ModelGen;

/// <summary>The mean of some squared Mahalanobis distances, and their mean number of components.</summary>
internal sealed class ErrorTally
{
    private double sum;
    private long components;

    public long Count { get; private set; }

    /// <summary>0 if there are none.</summary>
    public double Mean => sum / Math.Max(1, Count);

    public double Expected => (double)components / Math.Max(1, Count);

    /// <summary>The squared length of a whitened error, whose absent components are NaN.</summary>
    public static double SquaredLength(ReadOnlySpan<double> errors)
    {
        double sum = 0;
        foreach (double error in errors)
        {
            sum += double.IsNaN(error) ? 0 : error * error;
        }

        return sum;
    }

    public void Add(ReadOnlySpan<double> errors)
    {
        Count++;
        sum += SquaredLength(errors);
        components += Readings.CountPresent(errors);
    }
}
