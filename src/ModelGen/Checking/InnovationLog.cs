using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The latest innovation with its covariance, and a tally for each sensor and the state.</summary>
internal sealed class InnovationLog : IKalmanObserver
{
    private readonly KalmanEngine engine;
    private readonly UngatedFilter ungated;
    private readonly double[] priorMean;
    private readonly double[] priorCovariance;
    private readonly double[] currentCovariance;
    private readonly double[] latestInnovation;
    private readonly double[] latestCovariance;
    private readonly double[] whitened;

    private Gate.Quantiles quantiles;

    // Whose updates are reported: the engine's own, or during a batch those of the filter that takes it in.
    private KalmanEngine updated;

    // Of the latest sensor.
    private int outputs;
    private bool hadMoments;

    public InnovationLog(KalmanEngine engine, FieldDescription[] fields)
    {
        this.engine = engine;
        updated = engine;
        priorMean = new double[engine.Size];
        priorCovariance = new double[engine.Size * engine.Size];
        currentCovariance = new double[engine.Size * engine.Size];

        int mostOutputs = engine.Sensors.Select(sensor => sensor.Outputs.Length).DefaultIfEmpty().Max();
        latestInnovation = new double[mostOutputs];
        latestCovariance = new double[mostOutputs * mostOutputs];
        whitened = new double[mostOutputs];

        ungated = new UngatedFilter(fields, mostOutputs);
        Sensors = [.. engine.Sensors.Select(sensor => new SensorTally(sensor.Name, sensor.Outputs.Length))];
        State = new StateTally(engine.Size);
    }

    /// <summary>In the order of the engine's sensors.</summary>
    public SensorTally[] Sensors { get; }

    public StateTally State { get; }

    public bool NeedsUpdates => true;

    public ReadOnlySpan<double> Innovation => latestInnovation.AsSpan(0, outputs);

    public ReadOnlySpan<double> Covariance => latestCovariance.AsSpan(0, outputs * outputs);

    // The tallies run on through resets, but no error carries over.
    public void OnRestart()
    {
        ungated.Rejoin();
        State.Restart();
    }

    public void OnPredict(Linearization transition, StepEquations? equations)
    {
        ungated.Predict(transition);
        if (State.IsFollowing)
        {
            State.Predict(transition.Jacobian);
        }
    }

    // The filter without the gate moves with the mean, and has nothing to add to a covariance that the user gives.
    public void OnAdjust(ReadOnlySpan<double> mean, ReadOnlySpan<double> factor)
    {
        if (!factor.IsEmpty)
        {
            ungated.Rejoin();
        }
    }

    /// <summary>Keeps the innovation, and its covariance S = H P Hᵀ + M Mᵀ.</summary>
    public void OnInnovation(
        Linearization sensor,
        Innovation innovation,
        ReadOnlySpan<double> reading,
        ReadOnlySpan<double> offset
    )
    {
        if (engine.IsReplaying)
        {
            return;
        }

        outputs = sensor.Outputs;
        hadMoments = updated.HasMoments;
        updated.Current(engine.Size).CopyTo(priorMean);
        updated.UnpackCovariance(priorCovariance);
        updated.WriteSignalCovariance(sensor, latestCovariance.AsSpan(0, outputs * outputs));
        sensor.WriteResiduals(reading, offset, latestInnovation);
        for (int row = 0; row < outputs; row++)
        {
            for (int column = 0; column < outputs; column++)
            {
                latestCovariance[row * outputs + column] += Dense.Dot(sensor.NoiseRow(row), sensor.NoiseRow(column));
            }
        }
    }

    /// <summary>Counts the reading in its sensor's tally.</summary>
    public void OnUpdate(Signature sensor, Innovation innovation, UpdateResult result, Gate gate)
    {
        // The filter without the gate cannot follow an update that it does not see.
        if (engine.IsReplaying)
        {
            OnRestart();
            return;
        }

        Span<double> errors = whitened.AsSpan(0, sensor.Outputs.Length);
        errors.Fill(double.NaN);
        for (int component = 0; component < innovation.Count; component++)
        {
            errors[innovation.Output(component)] = innovation.Whitened(component);
        }

        if (Readings.CountPresent(errors) == 0)
        {
            return;
        }

        SensorTally tally = Sensors[Array.IndexOf(engine.Sensors, sensor)];
        tally.Describe(errors, result.IsAccepted);

        bool diverges = ungated.HasDiverged || !result.IsAccepted;
        bool needsGains = (diverges || State.IsFollowing) && hadMoments;
        if (needsGains)
        {
            ungated.Condition(sensor, innovation, priorCovariance, errors);
        }

        double gateLimit = gate.Limit(innovation.Count, ref quantiles);
        bool isTakenIn = tally.Test(errors, result.IsAccepted, gateLimit);
        if (needsGains && isTakenIn)
        {
            TakeIn(innovation, diverges);
        }
    }

    // A batch's readings share the prior's error. Only given the earlier ones are their innovations independent.
    public void OnBatchStart(CorrectionFilter running) => updated = running;

    public void OnBatchEnd() => updated = engine;

    /// <summary>Counts the whitened error of the current estimate in the state's tally.</summary>
    public void AddStateError(ReadOnlySpan<double> errors)
    {
        State.Describe(errors);
        engine.UnpackCovariance(currentCovariance);
        if (ungated.HasDiverged)
        {
            State.Test(ungated.StateError(errors, currentCovariance), ungated.Covariance);
        }
        else
        {
            State.Test(errors, currentCovariance);
        }
    }

    private void TakeIn(Innovation innovation, bool diverges)
    {
        for (int component = 0; State.IsFollowing && component < innovation.Count; component++)
        {
            State.Update(ungated.Gain(component), innovation.Row(component));
        }

        if (diverges)
        {
            ungated.Accept(priorMean, updated.Mean);
            updated.UnpackCovariance(currentCovariance);
            ungated.RejoinIfNear(currentCovariance);
        }
    }
}
