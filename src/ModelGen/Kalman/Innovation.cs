namespace ModelGen;

/// <summary>
/// The components of a reading that are present, as residuals with their rows of the Jacobian, transformed so that their
/// noises are independent. They can then be applied one at a time, with no matrix to invert.
/// </summary>
internal sealed class Innovation(int states, int mostOutputs, int mostDraws)
{
    private readonly int[] outputs = new int[mostOutputs];
    private readonly double[] residuals = new double[mostOutputs];
    private readonly double[] variances = new double[mostOutputs];
    private readonly double[] rows = new double[mostOutputs * states];
    private readonly double[] noiseRows = new double[mostOutputs * mostDraws];

    public int Count { get; private set; }

    /// <summary>Which output of the sensor a component comes from.</summary>
    public int Output(int component) => outputs[component];

    public double Residual(int component) => residuals[component];

    public double NoiseVariance(int component) => variances[component];

    public ReadOnlySpan<double> Row(int component) => rows.AsSpan().Row(component, states);

    /// <param name="sensor">The sensor, linearised.</param>
    /// <param name="reading">Its reading.</param>
    /// <param name="offset">From the mean to where it was linearised; empty if that is the mean.</param>
    public void Set(Linearization sensor, ReadOnlySpan<double> reading, ReadOnlySpan<double> offset = default)
    {
        Count = 0;
        for (int output = 0; output < reading.Length; output++)
        {
            if (double.IsNaN(reading[output]))
            {
                continue;
            }

            int i = Count++;
            Span<double> row = rows.AsSpan().Row(i, states),
                noise = noiseRows.AsSpan().Row(i, sensor.Draws);
            outputs[i] = output;
            residuals[i] =
                sensor.Method.Outputs[output].Wrap(reading[output] - sensor.Value[output])
                + Dense.Dot(offset, sensor.Jacobian.Row(output, states));
            sensor.Jacobian.Row(output, states).CopyTo(row);
            sensor.NoiseJacobian.Row(output, sensor.Draws).CopyTo(noise);

            // Gram–Schmidt on the noise rows, which is an LDLᵀ factorisation of R that never forms R.
            double fullVariance = Dense.Dot(noise, noise);
            for (int earlier = 0; earlier < i; earlier++)
            {
                Span<double> earlierNoise = noiseRows.AsSpan().Row(earlier, sensor.Draws);
                double share = variances[earlier] > 0 ? Dense.Dot(noise, earlierNoise) / variances[earlier] : 0;
                if (share != 0)
                {
                    Dense.AddScaled(noise, -share, earlierNoise);
                    Dense.AddScaled(row, -share, Row(earlier));
                    residuals[i] -= share * residuals[earlier];
                }
            }

            double variance = Dense.Dot(noise, noise);
            variances[i] = variance <= Dense.RoundingNoise * Dense.RoundingNoise * fullVariance ? 0 : variance;
        }
    }
}
