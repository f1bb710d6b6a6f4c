using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Updates an engine with a batch of readings. All are linearised at one point and taken in by a
/// <see cref="CorrectionFilter"/>, so the engine keeps its prior to gate each of them by, and changes only at the end.
/// No linearisation is kept: a later pass evaluates each reading again.
/// </summary>
internal sealed class JointUpdate(KalmanEngine engine, CorrectionFilter running, int iterations)
{
    private const int RememberedVerdicts = 256;

    private readonly double[] reading = new double[engine.MostComponents];

    private readonly GaussNewtonPoint iterate = new(engine);

    // A later pass has to score only the readings beyond these again.
    private readonly bool[] wasGated = new bool[RememberedVerdicts];

    private BatchTally tally;

    private enum Pass
    {
        /// <summary>It writes the results, if they are wanted.</summary>
        First,

        Later,

        /// <summary>
        /// It repeats one that has succeeded, for the observers, which could not forget a failed one.
        /// </summary>
        Observed,
    }

    /// <summary>Updates the engine, and gives each reading's own result if there is room for them.</summary>
    public UpdateResult Run<TSensor>(scoped ref TSensor sensor, Gate gate, scoped Span<UpdateResult> results)
        where TSensor : IBatchSensor, allows ref struct
    {
        // Gauss–Newton steps towards the posterior's mode, each from the same prior.
        iterate.MoveToPrior();
        TakeAll(ref sensor, gate, results, Pass.First);
        for (int iteration = 1; iteration < iterations && tally.HasAccepted && !HasConverged(); iteration++)
        {
            iterate.MoveBy(running.Mean);
            TakeAll(ref sensor, gate, results, Pass.Later);
        }

        bool isObserved =
            !engine.Observers.All.IsEmpty && (engine.UpdatesAreObserved || running.WasSharp || !engine.HasMoments);
        if (!isObserved)
        {
            return Conclude(sensor.Method);
        }

        foreach (IKalmanObserver observer in engine.Observers.All)
        {
            observer.OnBatchStart(running);
        }

        try
        {
            TakeAll(ref sensor, gate, results, Pass.Observed);
            return Conclude(sensor.Method);
        }
        finally
        {
            foreach (IKalmanObserver observer in engine.Observers.All)
            {
                observer.OnBatchEnd();
            }
        }
    }

    private UpdateResult Conclude(Signature method)
    {
        if (!tally.HasAccepted)
        {
            return tally.Unapplied;
        }

        double logLikelihood = running.LogLikelihood;
        engine.ApplyBatch(method, running, logLikelihood);
        return new UpdateResult(tally.Status, running.Nis, logLikelihood);
    }

    private void TakeAll<TSensor>(scoped ref TSensor sensor, Gate gate, scoped Span<UpdateResult> results, Pass pass)
        where TSensor : IBatchSensor, allows ref struct
    {
        tally = default;
        running.Start(sensor.Method, isObserved: pass == Pass.Observed);
        int index = 0;
        try
        {
            for (; index < sensor.Count; index++)
            {
                tally.Add(Take(ref sensor, index, gate, results, pass));
            }
        }
        catch (FilterException failure)
        {
            throw BatchTally.Blame(failure, index);
        }
    }

    private UpdateStatus Take<TSensor>(
        scoped ref TSensor sensor,
        int index,
        Gate gate,
        scoped Span<UpdateResult> results,
        Pass pass
    )
        where TSensor : IBatchSensor, allows ref struct
    {
        Span<double> components = reading.AsSpan(0, sensor.Method.Outputs.Length);
        sensor.Read(index, components);
        int present = Readings.CountPresent(components);

        UpdateStatus status = present == 0 ? UpdateStatus.Missing : UpdateResult.StatusOf(present, components.Length);
        bool isScored =
            pass == Pass.First ? !(gate.IsOpen && results.IsEmpty) : !gate.IsOpen && index >= wasGated.Length;
        if (isScored)
        {
            UpdateResult alone = sensor.Score(index, components);
            alone = present > 0 && running.IsBeyond(gate, alone.Nis, present) ? alone.AsGated() : alone;
            status = alone.Status;
            Remember(index, alone, results);
        }
        else if (!gate.IsOpen && wasGated[index])
        {
            status = UpdateStatus.Gated;
        }

        if (status is UpdateStatus.Applied or UpdateStatus.Partial)
        {
            running.Take(ref sensor, index, components, iterate, isScored, gate, apply: true);
        }
        else if (status == UpdateStatus.Gated && pass == Pass.Observed)
        {
            ReportGated(ref sensor, index, components, gate);
        }

        return status;
    }

    private void Remember(int index, UpdateResult result, Span<UpdateResult> results)
    {
        if (index < wasGated.Length)
        {
            wasGated[index] = result.Status == UpdateStatus.Gated;
        }

        if (!results.IsEmpty)
        {
            results[index] = result;
        }
    }

    private void ReportGated<TSensor>(scoped ref TSensor sensor, int index, ReadOnlySpan<double> components, Gate gate)
        where TSensor : IBatchSensor, allows ref struct
    {
        try
        {
            running.Take(ref sensor, index, components, iterate, isScored: false, gate, apply: false);
        }
        catch (FilterException)
        {
            // Only the observers want this reading beside the others, and they must not make the update fail.
        }
    }

    private bool HasConverged()
    {
        for (int i = 0; i < engine.Size; i++)
        {
            if (!iterate.IsSettled(i, running.Mean[i], running.Covariance(i, i)))
            {
                return false;
            }
        }

        return true;
    }
}
