using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Watches a Gaussian filter's updates, to tell whether its errors are as large as it believes. It keeps counting
/// through resets.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public sealed class ConsistencyCheck<TState> : IDisposable
{
    private readonly Filter<TState> filter;
    private readonly KalmanEngine engine;
    private readonly InnovationLog log;

    internal ConsistencyCheck(Filter<TState> filter, KalmanEngine engine)
    {
        this.filter = filter;
        this.engine = engine;
        log = new InnovationLog(engine, [.. filter.Fields]);
        engine.Attach(log);
    }

    /// <summary>The reading of the latest update or score, less its prediction. A missing component is NaN.</summary>
    public ReadOnlySpan<double> Innovation => log.Innovation;

    /// <summary>The covariance of <see cref="Innovation"/>, row-major.</summary>
    public ReadOnlySpan<double> InnovationCovariance => log.Covariance;

    /// <summary>Compares the current estimate with the true state, where that is known.</summary>
    public void AddTruth(TState truth) => log.AddStateError(filter.WhitenedError(truth));

    /// <summary>A report on each sensor that has had a reading, and on the state if its truth was given.</summary>
    /// <param name="falseAlarms">How often a right model may be condemned, by all the reports together.</param>
    public IReadOnlyList<ConsistencyReport> Reports(double falseAlarms = 0.001)
    {
        if (falseAlarms is not (>= 1e-12 and < 1))
        {
            throw new ArgumentOutOfRangeException(
                nameof(falseAlarms),
                falseAlarms,
                "The rate must be at least 1e-12 and below 1."
            );
        }

        SensorTally[] sensors = [.. log.Sensors.Where(sensor => !sensor.IsEmpty)];
        double share = falseAlarms / (sensors.Length + (log.State.IsEmpty ? 0 : 1));
        ConsistencyReport[] reports = [.. sensors.Select(sensor => sensor.Report(share))];
        return log.State.IsEmpty ? reports : [.. reports, log.State.Report(share)];
    }

    /// <summary>The reports, one a line.</summary>
    public override string ToString() => string.Join(Environment.NewLine, Reports());

    /// <summary>Stops watching, which gives the filter back its full speed.</summary>
    public void Dispose() => engine.Detach(log);
}
