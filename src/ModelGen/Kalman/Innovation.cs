using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// The components of a reading that are present, as residuals with their rows of the Jacobian, transformed so that
/// their noises are independent. They can then be applied one at a time, with no matrix to invert.
/// </summary>
internal sealed class Innovation(int states, int mostOutputs, int mostDraws)
{
    // A covariance keeps eleven digits through a reading whose noise is this share of its variance.
    private const double LeastNoiseShare = 1e-5;

    private readonly int[] outputs = new int[mostOutputs];
    private readonly double[] residuals = new double[mostOutputs];
    private readonly double[] noiseVariances = new double[mostOutputs];
    private readonly double[] rows = new double[mostOutputs * states];
    private readonly double[] noiseRows = new double[mostOutputs * mostDraws];
    private readonly double[] conditionalResiduals = new double[mostOutputs];
    private readonly double[] conditionalVariances = new double[mostOutputs];

    public int Count { get; private set; }

    /// <summary>Whether a plain covariance may lose digits through it.</summary>
    public bool IsSharp => !HasNoiseShare(LeastNoiseShare);

    /// <summary>Which output of the sensor a component comes from.</summary>
    public int Output(int component) => outputs[component];

    public double Residual(int component) => residuals[component];

    public double NoiseVariance(int component) => noiseVariances[component];

    public ReadOnlySpan<double> Row(int component) => rows.AsSpan().Row(component, states);

    /// <param name="sensor">The sensor, linearised.</param>
    /// <param name="reading">Its reading.</param>
    /// <param name="offset">From the mean to where it was linearised; empty if that is the mean.</param>
    public void Set(Linearization sensor, ReadOnlySpan<double> reading, ReadOnlySpan<double> offset = default)
    {
        Count = 0;
        sensor.WriteResiduals(reading, offset, residuals);
        for (int output = 0; output < reading.Length; output++)
        {
            if (double.IsNaN(reading[output]))
            {
                continue;
            }

            // An infinite variance would pass for the rounding of itself, and so for none.
            if (!double.IsFinite(Dense.Dot(sensor.NoiseRow(output), sensor.NoiseRow(output))))
            {
                throw sensor.Method.NotFinite("the noise variance of", output, "To ignore a component, give it NaN.");
            }

            int component = Count;
            Count++;

            outputs[component] = output;
            residuals[component] = residuals[output];
            sensor.JacobianRow(output).CopyTo(rows.AsSpan().Row(component, states));
            sensor.NoiseRow(output).CopyTo(noiseRows.AsSpan().Row(component, sensor.Draws));
            Decorrelate(component, sensor.Draws);
        }
    }

    /// <summary>Keeps a component's residual and variance given the earlier components.</summary>
    public void SetConditional(int component, double residual, double variance)
    {
        conditionalResiduals[component] = residual;
        conditionalVariances[component] = variance;
    }

    /// <summary>Whether a component was passed over, since it only repeats what is known exactly.</summary>
    public bool IsRedundant(int component) => conditionalVariances[component] == 0;

    /// <summary>Whether every component's noise is at least a share of its variance, and that is finite.</summary>
    public bool HasNoiseShare(double share)
    {
        for (int component = 0; component < Count; component++)
        {
            if (IsRedundant(component) || !(noiseVariances[component] >= share * conditionalVariances[component]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>That residual in standard deviations; NaN if its variance is 0 or infinite.</summary>
    public double Whitened(int component)
    {
        double variance = conditionalVariances[component];
        bool hasScale = variance > 0 && double.IsFinite(variance);
        return hasScale ? conditionalResiduals[component] / Math.Sqrt(variance) : double.NaN;
    }

    // Gram–Schmidt on the noise rows, which is an LDLᵀ factorisation of R that never forms R.
    [MethodImpl(Dense.Kernel)]
    private void Decorrelate(int component, int draws)
    {
        Span<double> row = rows.AsSpan().Row(component, states);
        Span<double> noise = noiseRows.AsSpan().Row(component, draws);
        double fullVariance = Dense.Dot(noise, noise);

        for (int earlier = 0; earlier < component; earlier++)
        {
            Span<double> earlierNoise = noiseRows.AsSpan().Row(earlier, draws);
            double earlierVariance = noiseVariances[earlier];
            double share = earlierVariance > 0 ? Dense.Dot(noise, earlierNoise) / earlierVariance : 0;
            if (share != 0)
            {
                Dense.AddScaled(noise, -share, earlierNoise);
                Residue.SubtractScaled(row, share, Row(earlier), Dense.RoundingNoise);
                residuals[component] -= share * residuals[earlier];
            }
        }

        double variance = Dense.Dot(noise, noise);
        bool isOnlyRounding = variance <= Dense.RoundingNoise * Dense.RoundingNoise * fullVariance;
        noiseVariances[component] = isOnlyRounding ? 0 : variance;
    }
}
