using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The mean and covariance of a forecast reading as numbers, in buffers that are reused.</summary>
internal sealed class ForecastMoments(int mostComponents)
{
    // The means, and then the standard deviations.
    private readonly double[] summary = new double[2 * mostComponents];
    private readonly double[] covariance = new double[mostComponents * mostComponents];
    private Signature sensor = null!;

    public Span<double> Mean => summary.AsSpan(0, Size);

    /// <summary>Row-major.</summary>
    public Span<double> Covariance => covariance.AsSpan(0, Size * Size);

    private int Size => sensor.Outputs.Length;

    /// <summary>Begins a forecast, given where the caller wants its numbers. An empty span is not wanted.</summary>
    public void Begin(Signature method, Span<double> covariance, Span<double> means)
    {
        sensor = method;
        Require.Room(covariance.Length, covariance.IsEmpty ? 0 : Size * Size, nameof(covariance));
        Require.Room(means.Length, means.IsEmpty ? 0 : Size, nameof(means));
    }

    /// <summary>Gives the caller the numbers, and returns the means and then the standard deviations.</summary>
    public ReadOnlySpan<double> Finish(scoped Span<double> covariance, scoped Span<double> means)
    {
        sensor.Space.Wrap(Mean);
        for (int output = 0; output < Size; output++)
        {
            // Only rounding can make a variance negative here.
            ref double variance = ref Covariance[output * Size + output];
            variance = Math.Max(0, variance);
            summary[Size + output] = Math.Sqrt(variance);
            if (!double.IsFinite(Mean[output] + variance))
            {
                throw sensor.NotFinite("the mean or variance of", output, "So it has no forecast.");
            }
        }

        if (!covariance.IsEmpty)
        {
            Covariance.CopyTo(covariance);
        }

        if (!means.IsEmpty)
        {
            Mean.CopyTo(means);
        }

        return summary.AsSpan(0, 2 * Size);
    }
}
