using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>
/// Forecasts a reading straight from a track's place in the bank: the sensor's value, with the covariance
/// H P Hᵀ + M Mᵀ. It reads only the entries of P for the fields that the sensor sees.
/// </summary>
internal sealed class TrackForecast(BankEngine bank)
{
    private readonly int fields = bank.Fallback.Size;
    private readonly int[] seen = new int[bank.Fallback.Size];
    private readonly double[] crossCovariance = new double[bank.Fallback.Size];
    private readonly Linearization linearized = new(
        bank.Fallback.Size,
        bank.Fallback.MostComponents,
        bank.Fallback.MostDraws
    );

    /// <summary>Writes the mean and the row-major covariance, or throws <see cref="FilterException"/>.</summary>
    public void Write<TFunction>(
        int track,
        Signature sensor,
        scoped ref TFunction function,
        Span<double> mean,
        Span<double> covariance
    )
        where TFunction : ILinearizable, allows ref struct
    {
        linearized.EvaluateUnchecked(sensor, ref function, bank.MeanOf(track));
        if (!TryWrite(track, mean, covariance))
        {
            // A single filter says what is wrong.
            bank.LoadFallback(track);
            bank.Fallback.Forecast(sensor, function, covariance, mean);
        }
    }

    /// <summary>Returns whether the forecast is finite.</summary>
    [MethodImpl(Dense.Kernel)]
    private bool TryWrite(int track, Span<double> mean, Span<double> covariance)
    {
        ReadOnlySpan<double> moments = bank.Moments.StartingAt(track);
        ReadOnlySpan<double> values = linearized.Value;
        ReadOnlySpan<double> jacobian = linearized.Jacobian;
        ReadOnlySpan<double> noise = linearized.NoiseJacobian;
        Span<double> cross = crossCovariance;
        ReadOnlySpan<int> used = FindSeenFields(jacobian);
        int draws = linearized.Draws;
        int size = values.Length;
        bool isFinite = true;
        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<double> slopes = jacobian.Row(row, fields);
            WriteCrossCovariance(moments, slopes, used, cross);
            for (int column = 0; column <= row; column++)
            {
                double sum = Dense.Dot(noise.Row(row, draws), noise.Row(column, draws));
                for (int i = 0; i < used.Length; i++)
                {
                    sum += cross[i] * jacobian[column * fields + used[i]];
                }

                covariance[row * size + column] = sum;
                covariance[column * size + row] = sum;
            }

            mean[row] = values[row];
            isFinite &= double.IsFinite(values[row] + covariance[row * size + row]);
        }

        linearized.Method.Space.Wrap(mean);
        return isFinite;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> FindSeenFields(ReadOnlySpan<double> jacobian)
    {
        int count = 0;
        for (int field = 0; field < fields; field++)
        {
            for (int at = field; at < jacobian.Length; at += fields)
            {
                if (jacobian[at] != 0)
                {
                    seen[count] = field;
                    count++;
                    break;
                }
            }
        }

        return seen.AsSpan(0, count);
    }

    /// <summary>Writes a row of H P at the fields in use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteCrossCovariance(
        ReadOnlySpan<double> moments,
        ReadOnlySpan<double> slopes,
        ReadOnlySpan<int> used,
        Span<double> cross
    )
    {
        for (int i = 0; i < used.Length; i++)
        {
            double sum = 0;
            foreach (int field in used)
            {
                if (slopes[field] != 0)
                {
                    int moment = fields + Dense.PackedIndex(field, used[i], fields);
                    sum += slopes[field] * moments[moment * BlockLayout.Tile];
                }
            }

            cross[i] = sum;
        }
    }
}
