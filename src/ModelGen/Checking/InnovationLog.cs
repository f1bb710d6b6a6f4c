using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The latest innovation with its covariance, and a tally for each sensor.</summary>
internal sealed class InnovationLog : IKalmanObserver
{
    private readonly KalmanEngine engine;
    private readonly double[] priorCovariance;
    private readonly double[] crossCovariance;
    private readonly double[] latestInnovation;
    private readonly double[] latestCovariance;
    private readonly double[] whitened;

    // Of the latest sensor.
    private int outputs;

    public InnovationLog(KalmanEngine engine)
    {
        this.engine = engine;
        priorCovariance = new double[engine.Size * engine.Size];
        crossCovariance = new double[engine.Size];

        int mostOutputs = engine.Sensors.Select(sensor => sensor.Outputs.Length).DefaultIfEmpty().Max();
        latestInnovation = new double[mostOutputs];
        latestCovariance = new double[mostOutputs * mostOutputs];
        whitened = new double[mostOutputs];

        Tallies =
        [
            .. engine.Sensors.Select(sensor => new ErrorTally(sensor.Name, sensor.Outputs.Length, isInnovation: true)),
        ];
    }

    /// <summary>In the order of the engine's sensors.</summary>
    public ErrorTally[] Tallies { get; }

    public ReadOnlySpan<double> Innovation => latestInnovation.AsSpan(0, outputs);

    public ReadOnlySpan<double> Covariance => latestCovariance.AsSpan(0, outputs * outputs);

    // The tallies run on through resets.
    public void OnRestart() { }

    public void OnPredict(Linearization transition) { }

    /// <summary>Keeps the innovation, and its covariance S = H P Hᵀ + M Mᵀ.</summary>
    public void OnInnovation(Linearization sensor, ReadOnlySpan<double> reading, ReadOnlySpan<double> offset)
    {
        outputs = sensor.Outputs;
        engine.UnpackCovariance(priorCovariance);
        for (int row = 0; row < outputs; row++)
        {
            latestInnovation[row] = sensor.Residual(row, reading[row], offset);

            Dense.Multiply(crossCovariance, sensor.JacobianRow(row), priorCovariance, engine.Size, engine.Size);
            for (int column = 0; column < outputs; column++)
            {
                double fromState = Dense.Dot(crossCovariance, sensor.JacobianRow(column));
                double fromNoise = Dense.Dot(sensor.NoiseRow(row), sensor.NoiseRow(column));
                latestCovariance[row * outputs + column] = fromState + fromNoise;
            }
        }
    }

    /// <summary>Counts the reading in its sensor's tally.</summary>
    public void OnUpdate(Signature sensor, Innovation innovation, UpdateResult result, double gateLimit)
    {
        ErrorTally tally = Tallies[Array.IndexOf(engine.Sensors, sensor)];
        if (!result.IsAccepted)
        {
            tally.Gated++;
            return;
        }

        Span<double> errors = whitened.AsSpan(0, sensor.Outputs.Length);
        errors.Fill(double.NaN);
        for (int component = 0; component < innovation.Count; component++)
        {
            errors[innovation.Output(component)] = innovation.Whitened(component);
        }

        if (Readings.CountPresent(errors) > 0)
        {
            tally.Add(errors);
        }
    }
}
