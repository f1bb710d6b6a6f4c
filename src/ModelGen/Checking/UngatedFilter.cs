using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The Kalman filter that would have run without the gate, on the same linearisations. A rejected reading leaves the
/// real filter with a larger error than it believes, so that its next innovations are too large even under a right
/// model. This one's stay independent unit normals. It is the real filter itself until a reading is rejected, and
/// again once that has been forgotten.
/// </summary>
internal sealed class UngatedFilter(FieldDescription[] fields, int mostOutputs)
{
    // The two filters are one again when their means and standard deviations agree to this share of the latter.
    private const double Agreement = 1e-6;

    private readonly int size = fields.Length;
    private readonly FieldSpace space = new(fields);
    private readonly double[] covariance = new double[fields.Length * fields.Length];

    // Its mean less the real filter's.
    private readonly double[] offset = new double[fields.Length];

    private readonly double[] nextCovariance = new double[fields.Length * fields.Length];
    private readonly double[] nextOffset = new double[fields.Length];
    private readonly double[] gains = new double[mostOutputs * fields.Length];
    private readonly double[] factor = new double[fields.Length * fields.Length];
    private readonly double[] stateError = new double[fields.Length];
    private readonly Congruence congruence = new(fields.Length);

    /// <summary>Whether it differs from the real filter. If not, it has no moments of its own.</summary>
    public bool HasDiverged { get; private set; }

    public ReadOnlySpan<double> Covariance => covariance;

    /// <summary>The gain of a component of the latest <see cref="Condition"/>.</summary>
    public ReadOnlySpan<double> Gain(int component) => gains.AsSpan().Row(component, size);

    public void Rejoin()
    {
        HasDiverged = false;
        Array.Clear(offset);
    }

    public void Predict(Linearization transition)
    {
        if (!HasDiverged)
        {
            return;
        }

        congruence.Transform(covariance, transition.Jacobian);
        for (int row = 0; row < size; row++)
        {
            nextOffset[row] = Dense.Dot(transition.JacobianRow(row), offset);
            for (int column = 0; column < size; column++)
            {
                covariance[row * size + column] += Dense.Dot(transition.NoiseRow(row), transition.NoiseRow(column));
            }
        }

        nextOffset.CopyTo(offset, 0);
    }

    /// <summary>Works out an update without applying it.</summary>
    /// <param name="sensor">The sensor.</param>
    /// <param name="innovation">The real filter's.</param>
    /// <param name="prior">The real filter's covariance before the update.</param>
    /// <param name="errors">The real filter's whitened errors, by output, which become this one's.</param>
    public void Condition(Signature sensor, Innovation innovation, ReadOnlySpan<double> prior, Span<double> errors)
    {
        (HasDiverged ? covariance : prior).CopyTo(nextCovariance);
        offset.CopyTo(nextOffset, 0);
        for (int component = 0; component < innovation.Count; component++)
        {
            ReadOnlySpan<double> h = innovation.Row(component);
            Span<double> gain = gains.AsSpan().Row(component, size);
            Dense.Multiply(gain, h, nextCovariance, size, size);
            double noiseVariance = innovation.NoiseVariance(component);
            double variance = Dense.Dot(h, gain) + noiseVariance;

            // A component that only repeats what is known exactly has no error to judge.
            int output = innovation.Output(component);
            if (double.IsNaN(errors[output]) || !(variance > 0 && double.IsFinite(variance)))
            {
                gain.Clear();
                continue;
            }

            foreach (ref double entry in gain)
            {
                entry /= variance;
            }

            // The real filter may be so far off that its angles went the other way round.
            double residual = sensor.Outputs[output].Wrap(innovation.Residual(component) - Dense.Dot(h, nextOffset));
            errors[output] = HasDiverged ? residual / Math.Sqrt(variance) : errors[output];
            Dense.AddScaled(nextOffset, residual, gain);
            congruence.ApplyGain(nextCovariance, gain, h, noiseVariance);
        }
    }

    /// <summary>Applies the latest <see cref="Condition"/>, while the real filter's mean moved or stayed.</summary>
    public void Accept(ReadOnlySpan<double> meanBefore, ReadOnlySpan<double> meanAfter)
    {
        HasDiverged = true;
        nextCovariance.CopyTo(covariance, 0);
        space.SubtractUnwrapped(meanAfter, meanBefore, offset);
        for (int i = 0; i < size; i++)
        {
            offset[i] = fields[i].Wrap(nextOffset[i] - offset[i]);
        }
    }

    /// <summary>Its whitened error against the truth, from the real filter's and that one's covariance.</summary>
    public ReadOnlySpan<double> StateError(ReadOnlySpan<double> realErrors, ReadOnlySpan<double> real)
    {
        Cholesky.Factor(factor, real, size);
        for (int row = 0; row < size; row++)
        {
            double error = 0;
            for (int column = 0; column <= row; column++)
            {
                error += double.IsNaN(realErrors[column]) ? 0 : factor[row * size + column] * realErrors[column];
            }

            stateError[row] = fields[row].Wrap(error - offset[row]);
        }

        Cholesky.Factor(factor, covariance, size);
        Dense.SolveLower(factor, stateError);
        for (int i = 0; i < size; i++)
        {
            stateError[i] = factor[i * size + i] > 0 ? stateError[i] : double.NaN;
        }

        return stateError;
    }

    /// <summary>Rejoins the real filter, whose covariance is given, if the difference has died away.</summary>
    public void RejoinIfNear(ReadOnlySpan<double> real)
    {
        for (int i = 0; i < size; i++)
        {
            double variance = real[i * size + i];
            bool meansDiffer = offset[i] * offset[i] > Agreement * Agreement * variance;
            bool variancesDiffer = Math.Abs(covariance[i * size + i] - variance) > 2 * Agreement * variance;
            if (meansDiffer || variancesDiffer)
            {
                return;
            }
        }

        Rejoin();
    }
}
