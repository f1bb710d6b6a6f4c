using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>Each track's forecast of one sensor: where its gate is, and how well a reading fits it.</summary>
internal sealed class TrackGates(TrackForecast forecast, int capacity, int mostComponents)
{
    private readonly double[] centers = new double[capacity * mostComponents];
    private readonly double[] reaches = new double[capacity * mostComponents];
    private readonly double[] factors = new double[capacity * mostComponents * mostComponents];
    private readonly double[] logDeterminants = new double[capacity];
    private readonly double[] sharpness = new double[mostComponents];
    private readonly double[] covariance = new double[mostComponents * mostComponents];
    private readonly double[] residual = new double[mostComponents];
    private Signature sensor = null!;
    private Gate.Quantiles quantiles;
    private int size;
    private double largestLogDeterminant;

    /// <summary>The largest NIS that passes.</summary>
    public double Limit { get; private set; }

    /// <summary>
    /// What a track with no reading costs: as much as the dearest pair that any gate passes. So each pair is worth
    /// making, but a chain of poor ones is not worth one more.
    /// </summary>
    public double MissCost => Limit + largestLogDeterminant;

    /// <summary>
    /// For each component, the sum of one over its standard deviation. A few nearly lost tracks do not sway it.
    /// </summary>
    public ReadOnlySpan<double> Sharpness => sharpness.AsSpan(0, size);

    public void Begin(Signature method, Gate gate)
    {
        sensor = method;
        size = method.Outputs.Length;
        Limit = gate.Limit(size, ref quantiles);
        Array.Clear(sharpness);
        largestLogDeterminant = double.MinValue;
    }

    public Span<double> Center(int track) => centers.AsSpan(track * size, size);

    /// <summary>The half-widths of the box around the gate's ellipsoid.</summary>
    public Span<double> Reach(int track) => reaches.AsSpan(track * size, size);

    /// <summary>Finds a track's gate, or throws <see cref="FilterException"/>.</summary>
    public void Set<TFunction>(int track, scoped ref TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        forecast.Write(track, sensor, ref function, Center(track), covariance);
        SetShape(track);
    }

    /// <summary>The squared Mahalanobis distance of a reading from a track's forecast.</summary>
    public double Nis(int track, ReadOnlySpan<double> reading)
    {
        Span<double> whitened = residual.AsSpan(0, size);
        sensor.Space.Subtract(reading, Center(track), whitened);
        Dense.SolveLower(Factor(track), whitened);
        return Dense.SumOfSquares(whitened);
    }

    /// <summary>−2 log-likelihood, less the constant that all pairs share.</summary>
    public double Cost(int track, double nis) => nis + logDeterminants[track];

    private Span<double> Factor(int track) => factors.AsSpan(track * size * size, size * size);

    [MethodImpl(Dense.Kernel)]
    private void SetShape(int track)
    {
        // Rounding must not put a reading inside the ellipsoid and outside its box.
        const double Margin = 1.000001;

        Span<double> factor = Factor(track);
        Cholesky.Factor(factor, covariance, size);
        Span<double> reach = Reach(track);
        double radius = Margin * Math.Sqrt(Limit);
        double logDeterminant = 0;
        for (int i = 0; i < size; i++)
        {
            double pivot = factor[i * size + i];
            if (!(pivot > 0))
            {
                throw NoGate(i);
            }

            double stdDev = Math.Sqrt(covariance[i * size + i]);
            reach[i] = radius * stdDev;
            sharpness[i] += 1 / stdDev;
            logDeterminant += 2 * Math.Log(pivot);
        }

        logDeterminants[track] = logDeterminant;
        largestLogDeterminant = Math.Max(largestLogDeterminant, logDeterminant);
    }

    private FilterException NoGate(int output) =>
        new(
            $"'{sensor.Name}': the innovation covariance cannot be factored at '{sensor.Outputs[output].Name}', so "
                + "the track has no gate. Give each component of the reading some noise of its own."
        );
}
