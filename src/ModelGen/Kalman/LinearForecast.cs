using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Forecasts a reading from its linearised sensor: the value, with the covariance H P Hᵀ + M Mᵀ.</summary>
internal sealed class LinearForecast(KalmanEngine engine, Linearization sensor)
{
    private readonly ForecastMoments moments = new(engine.MostComponents);

    /// <inheritdoc cref="ForecastMoments.Finish"/>
    public ReadOnlySpan<double> Finish(scoped Span<double> covariance, scoped Span<double> means)
    {
        moments.Begin(sensor.Method, covariance, means);
        sensor.Value.CopyTo(moments.Mean);

        Span<double> total = moments.Covariance;
        engine.WriteSignalCovariance(sensor, total);
        int size = sensor.Outputs;
        for (int row = 0; row < size; row++)
        {
            for (int column = row; column < size; column++)
            {
                total[row * size + column] += Dense.Dot(sensor.NoiseRow(row), sensor.NoiseRow(column));
                total[column * size + row] = total[row * size + column];
            }
        }

        return moments.Finish(covariance, means);
    }
}
