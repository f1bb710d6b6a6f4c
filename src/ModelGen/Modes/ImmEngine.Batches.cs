namespace ModelGen.CompilerServices;

// A batch is taken in by a copy of the beliefs, so the prior is there to gate each reading by, and survives a failure.
public sealed partial class ImmEngine
{
    private readonly ModeBeliefs running;

    /// <summary>Updates with a batch of so many readings, and gives each one's own result if there is room.</summary>
    public UpdateResult UpdateBatch<TBatch>(
        scoped TBatch batch,
        int count,
        Gate gate,
        scoped Span<UpdateResult> results
    )
        where TBatch : IModeBatch, allows ref struct
    {
        ModeBeliefs prior = beliefs;
        LogLikelihoodSum before = logLikelihood;
        running.CopyFrom(prior);
        logLikelihood = LogLikelihoodSum.Zero;

        BatchTally tally = default;
        LogLikelihoodSum added;
        int index = 0;
        try
        {
            for (; index < count; index++)
            {
                beliefs = prior;
                UpdateResult alone = batch.Weigh(index, gate, apply: false);
                if (!results.IsEmpty)
                {
                    results[index] = alone;
                }

                beliefs = running;
                tally.Add(alone.IsAccepted ? batch.Weigh(index, gate: default, apply: true).Status : alone.Status);
            }

            added = logLikelihood;
        }
        catch (FilterException failure)
        {
            throw BatchTally.Blame(failure, index);
        }
        finally
        {
            beliefs = prior;
            logLikelihood = before;
        }

        if (!tally.HasAccepted)
        {
            return tally.Unapplied;
        }

        beliefs.CopyFrom(running);
        logLikelihood.Add(added.LogKernel, added.Determinant);
        return new UpdateResult(tally.Status, double.NaN, added.LogKernel, added.Determinant);
    }
}
