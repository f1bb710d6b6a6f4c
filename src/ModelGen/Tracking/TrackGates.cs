using ModelGen.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>Each track's forecast of one sensor: where its gate is, and how well a reading fits it.</summary>
internal sealed class TrackGates(int capacity, int mostComponents)
{
    private readonly double[] centers = new double[capacity * mostComponents];
    private readonly double[] reaches = new double[capacity * mostComponents];
    private readonly double[] factors = new double[capacity * mostComponents * mostComponents];
    private readonly double[] logDeterminants = new double[capacity];
    private readonly double[] typicalReach = new double[mostComponents];
    private readonly double[] residual = new double[mostComponents];
    private Signature sensor = null!;
    private Gate.Quantiles quantiles;
    private int size;

    /// <summary>The largest NIS that passes.</summary>
    public double Limit { get; private set; }

    /// <summary>For each component, a number in proportion to how far the gates reach along it.</summary>
    public ReadOnlySpan<double> TypicalReach => typicalReach.AsSpan(0, size);

    public void Begin(Signature method, Gate gate)
    {
        sensor = method;
        size = method.Outputs.Length;
        Limit = gate.Limit(size, ref quantiles);
        Array.Clear(typicalReach);
    }

    public Span<double> Center(int track) => centers.AsSpan(track * size, size);

    /// <summary>The half-widths of the box around the gate's ellipsoid.</summary>
    public Span<double> Reach(int track) => reaches.AsSpan(track * size, size);

    /// <summary>Forecasts a track that the filter holds, or throws <see cref="FilterException"/>.</summary>
    public void Set<TFunction>(int track, EkfEngine filter, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        // Rounding must not put a reading inside the ellipsoid and outside its box.
        const double Margin = 1.000001;

        Span<double> factor = Factor(track);
        ReadOnlySpan<double> stdDevs = filter.Forecast(sensor, function, factor, Center(track))[size..];
        logDeterminants[track] = FactorInPlace(factor);
        double radius = Margin * Math.Sqrt(Limit);
        for (int i = 0; i < size; i++)
        {
            Reach(track)[i] = radius * stdDevs[i];

            // A sum of inverses is not swayed by a few tracks that are nearly lost.
            typicalReach[i] = typicalReach[i] == 0 ? stdDevs[i] : 1 / (1 / typicalReach[i] + 1 / stdDevs[i]);
        }
    }

    /// <summary>The squared Mahalanobis distance of a reading from a track's forecast.</summary>
    public double Nis(int track, ReadOnlySpan<double> reading)
    {
        Span<double> whitened = residual.AsSpan(0, size);
        sensor.Space.Subtract(reading, Center(track), whitened);
        ReadOnlySpan<double> factor = Factor(track);
        double nis = 0;
        for (int row = 0; row < size; row++)
        {
            double rest = whitened[row];
            for (int column = 0; column < row; column++)
            {
                rest -= factor[row * size + column] * whitened[column];
            }

            whitened[row] = rest / factor[row * size + row];
            nis += whitened[row] * whitened[row];
        }

        return nis;
    }

    /// <summary>−2 log-likelihood, less the constant that all pairs share.</summary>
    public double Cost(int track, double nis) => nis + logDeterminants[track];

    private Span<double> Factor(int track) => factors.AsSpan(track * size * size, size * size);

    /// <summary>Turns the lower triangle into its Cholesky factor, and returns the log of the determinant.</summary>
    private double FactorInPlace(Span<double> matrix)
    {
        double logDeterminant = 0;
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double rest = matrix[row * size + column];
                for (int k = 0; k < column; k++)
                {
                    rest -= matrix[row * size + k] * matrix[column * size + k];
                }

                if (column < row)
                {
                    matrix[row * size + column] = rest / matrix[column * size + column];
                    continue;
                }

                matrix[row * size + row] = rest > 0 ? Math.Sqrt(rest) : throw NoGate(row);
                logDeterminant += Math.Log(rest);
            }
        }

        return logDeterminant;
    }

    private FilterException NoGate(int output) =>
        new(
            $"'{sensor.Name}': the innovation covariance cannot be factored at '{sensor.Outputs[output].Name}', so "
                + "the track has no gate. Give each component of the reading some noise of its own."
        );
}
