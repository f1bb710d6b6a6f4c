namespace ModelGen.CompilerServices;

// Updating with a batch. Generated code is called back for each reading, and comes to Update with a Weighing.
public abstract partial class CloudEngine
{
    /// <summary>Updates with a batch of so many readings, and gives each one's own result if there is room.</summary>
    /// <param name="plan">The sensor's likelihood kernel.</param>
    /// <param name="batch">The readings.</param>
    /// <param name="count">Their number.</param>
    /// <param name="gate">The gate of each.</param>
    /// <param name="results">Empty, or with room for one each.</param>
    public UpdateResult UpdateBatch<TBatch>(
        KernelPlan plan,
        scoped TBatch batch,
        int count,
        Gate gate,
        scoped Span<UpdateResult> results
    )
        where TBatch : ICloudBatch, allows ref struct
    {
        results = results.IsEmpty ? results : results[..count];
        if (IsAudited)
        {
            return ((CloudAuditor)ActiveAuditor!).UpdateBatch(plan, batch, count, gate, results);
        }

        // A score overwrites the next weights, so all come before the sum.
        Cloud.ThrowIfInterrupted();
        for (int index = 0; index < results.Length; index++)
        {
            results[index] = WeighAt(ref batch, index, gate, Weighing.Score);
        }

        BatchTally tally = SumReadings(plan, ref batch, count, gate, results, Weighing.Gate);
        double logLikelihood = tally.HasAccepted ? Weights.StageAll() : 0;
        if (double.IsNegativeInfinity(logLikelihood) && results.IsEmpty)
        {
            // A reading that is impossible by itself is left out. That is rare, so it is looked for only now.
            tally = SumReadings(plan, ref batch, count, gate, results, Weighing.Probe);
            logLikelihood = tally.HasAccepted ? Weights.StageAll() : 0;
        }

        if (!tally.HasAccepted)
        {
            return tally.Unapplied;
        }

        if (double.IsNegativeInfinity(logLikelihood))
        {
            return RejectAll(results);
        }

        var result = new UpdateResult(tally.Status, double.NaN, logLikelihood);
        LostInPass.Clear();
        LostPoints += joint.Lost;
        Moments.Invalidate();
        CommitBatch(result, movedPoints: plan.Targets > 0);
        return result;
    }

    /// <summary>Makes the staged weights of a batch current.</summary>
    private protected virtual void CommitBatch(UpdateResult result, bool movedPoints) => Commit(result, movedPoints);

    /// <summary>
    /// Exchanges what all the points share, beside their columns, for what the readings of a batch have made of it so
    /// far. That is shown only while a reading is added, since gates need the prior.
    /// </summary>
    private protected virtual void BeginMove(bool isFirst) { }

    /// <summary>Keeps what the reading has staged, and shows the prior again.</summary>
    private protected virtual void EndMove() { }

    private static UpdateResult WeighAt<TBatch>(scoped ref TBatch batch, int index, Gate gate, Weighing weighing)
        where TBatch : ICloudBatch, allows ref struct
    {
        try
        {
            return batch.Weigh(index, gate, weighing);
        }
        catch (FilterException failure)
        {
            throw BatchTally.Blame(failure, index);
        }
    }

    // Each reading is possible, but no point allows them all.
    private static UpdateResult RejectAll(Span<UpdateResult> results)
    {
        foreach (ref UpdateResult result in results)
        {
            result = result.IsAccepted ? new(UpdateStatus.Impossible, result.Nis, double.NegativeInfinity) : result;
        }

        return new UpdateResult(UpdateStatus.Impossible, double.NaN, double.NegativeInfinity);
    }

    /// <summary>
    /// Sums the readings that are accepted: by their results if there are any, and otherwise by a test.
    /// </summary>
    private BatchTally SumReadings<TBatch>(
        KernelPlan plan,
        scoped ref TBatch batch,
        int count,
        Gate gate,
        scoped ReadOnlySpan<UpdateResult> results,
        Weighing test
    )
        where TBatch : ICloudBatch, allows ref struct
    {
        joint.Clear();
        BatchTally tally = default;
        bool needsTest = !gate.IsOpen || test == Weighing.Probe;
        for (int index = 0; index < count; index++)
        {
            UpdateResult? verdict = null;
            if (!results.IsEmpty)
            {
                verdict = results[index];
            }
            else if (needsTest)
            {
                verdict = WeighAt(ref batch, index, gate, test);
            }

            tally.Add(verdict is { IsAccepted: false } refusal ? refusal.Status : AddReading(plan, ref batch, index));
        }

        return tally;
    }

    private UpdateStatus AddReading<TBatch>(KernelPlan plan, scoped ref TBatch batch, int index)
        where TBatch : ICloudBatch, allows ref struct
    {
        if (plan.Targets == 0)
        {
            return WeighAt(ref batch, index, default, Weighing.Add).Status;
        }

        BeginMove(isFirst: !joint.HasReadings);
        try
        {
            return WeighAt(ref batch, index, default, Weighing.Add).Status;
        }
        finally
        {
            EndMove();
        }
    }

    private UpdateResult WeighInBatch<TKernel>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped ReadOnlySpan<double> reading,
        Gate gate,
        double nis,
        Weighing weighing
    )
        where TKernel : IKernel, allows ref struct
    {
        if (weighing == Weighing.Add)
        {
            joint.Add(plan, kernel);
        }

        // A sensor that moves the points has normal noise, which rules nothing out.
        bool isImpossible = weighing == Weighing.Probe && plan.Targets == 0 && !joint.IsPossible(plan, kernel);
        return ResultOf(isImpossible ? double.NegativeInfinity : 0, reading, gate, nis);
    }
}
