using System.Numerics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Makes the latest transition again with the reading in view. Each particle proposes some candidates, keeps one in
/// proportion to its weight, and takes their average weight.
/// </summary>
internal sealed class GuidedProposal(
    Cloud cloud,
    Replay replay,
    Reweighting reweighting,
    CandidateBlock[] candidatesByThread,
    AuxiliaryLookAhead? auxiliary,
    int candidatesPerParticle
)
{
    /// <summary>Writes the next particles and stages their weights. It returns the reading's log-likelihood.</summary>
    /// <param name="proposal">Gives new particles and their log weights.</param>
    /// <param name="lookAhead">Gives, roughly, the log-likelihood of the reading.</param>
    /// <param name="stream">The stream of the transition.</param>
    public double Propose<TProposal, TLookAhead>(
        scoped Planned<TProposal> proposal,
        scoped Planned<TLookAhead> lookAhead,
        ulong stream
    )
        where TProposal : IKernel, allows ref struct
        where TLookAhead : IKernel, allows ref struct
    {
        bool resampled = auxiliary is not null && auxiliary.ResampleIfDue(lookAhead, stream);
        if (!resampled)
        {
            replay.ResetAncestors();
        }

        reweighting.Begin();
        ulong candidateStreams = RandomStreams.Substream(stream, StreamPurpose.Candidates);
        var pass = new ProposalPass<TProposal>(this, proposal, candidateStreams, resampled);
        cloud.ForEachBlock(ref pass);
        return reweighting.Finish(proposal.Plan);
    }

    /// <summary>How many of the particles that <see cref="Propose"/> has just lost were counted by Predict.</summary>
    public int AlreadyCounted(int lost)
    {
        if (replay.Lost == 0)
        {
            return 0;
        }

        // A first stage may have made several copies of one lost particle.
        ReadOnlySpan<int> ancestors = replay.Ancestors;
        ReadOnlySpan<double> logWeights = cloud.Weights.NextLogs;
        int copies = 0;
        for (int particle = 1; particle < cloud.Count; particle++)
        {
            int ancestor = ancestors[particle];
            bool isCopyOfLost = ancestor == ancestors[particle - 1] && !cloud.Weights.HasWeight(ancestor);
            if (isCopyOfLost && double.IsNegativeInfinity(logWeights[particle]))
            {
                copies++;
            }
        }

        // The second move takes the place of the first, so only what it loses beyond that is new.
        return Math.Min(lost, replay.Lost + copies);
    }

    /// <summary>Accepts every valid candidate, and starts the totals. A lane's total is NaN until it has one.</summary>
    private static void AcceptFirst(
        CandidateBlock candidates,
        int block,
        Span<double> logWeights,
        Span<double> logTotals
    )
    {
        Span<Vector<double>> accepted = candidates.Temporary(block).Vectors();
        Span<Vector<double>> offers = logWeights.Vectors();
        Span<Vector<double>> totals = logTotals.Vectors();
        for (int i = 0; i < accepted.Length; i++)
        {
            Vector<double> isValid = CandidateBlock.IsValid(offers[i]);
            accepted[i] = isValid;
            totals[i] = Vector.ConditionalSelect(isValid, offers[i], new Vector<double>(double.NaN));
        }

        candidates.AcceptOrUseAncestor(block, accepted);
    }

    /// <summary>Reservoir sampling: accepts a candidate with its share of the total weight so far.</summary>
    private static void AcceptInProportion(
        CandidateBlock candidates,
        int block,
        Span<double> logWeights,
        Span<double> logTotals,
        ulong stream
    )
    {
        // Each uniform draw is overwritten by the decision that it makes.
        Span<Vector<double>> decisions = candidates.DrawUniforms(stream, block);
        Span<Vector<double>> offers = logWeights.Vectors();
        Span<Vector<double>> totals = logTotals.Vectors();
        for (int i = 0; i < decisions.Length; i++)
        {
            Vector<double> offer = offers[i];
            Vector<double> total = totals[i];
            Vector<double> isValid = CandidateBlock.IsValid(offer);
            Vector<double> isFirst = Vector.IsNaN(total);

            Vector<double> newTotal = LaneMath.LogSumExp(total, offer);
            Vector<double> wins = Vector.LessThan<double>(LaneMath.Log(decisions[i]), offer - newTotal);
            decisions[i] = isValid & (isFirst | wins);

            Vector<double> totalIfValid = Vector.ConditionalSelect(isFirst, offer, newTotal);
            totals[i] = Vector.ConditionalSelect(isValid, totalIfValid, total);
        }

        candidates.Accept(block, decisions);
    }

    // A fault counts only against a particle none of whose candidates was valid.
    private static void ClearFaultsOfSurvivors(KernelPlan plan, Columns scratch, ReadOnlySpan<double> logTotals)
    {
        if (plan.Faults.Length == 0)
        {
            return;
        }

        Span<double> faults = scratch[plan.FaultColumn];
        for (int lane = 0; lane < logTotals.Length; lane++)
        {
            if (!double.IsNaN(logTotals[lane]))
            {
                faults[lane] = 0;
            }
        }
    }

    private void ProposeBlock<TKernel>(
        scoped in Planned<TKernel> proposal,
        ulong candidateStreams,
        bool resampled,
        int block,
        int thread
    )
        where TKernel : IKernel, allows ref struct
    {
        CandidateBlock candidates = candidatesByThread[thread];
        Span<int> ancestors = cloud.Lanes(replay.Ancestors.AsSpan(), block);
        candidates.GatherAncestors(block, ancestors);

        Span<double> logTotals = candidates.Carried(block);
        for (int candidate = 0; candidate < candidatesPerParticle; candidate++)
        {
            ulong stream = RandomBits.Substream(candidateStreams, candidate);
            Span<double> logWeights = candidates.Draw(proposal, stream, block, ancestors);
            if (candidate == 0)
            {
                AcceptFirst(candidates, block, logWeights, logTotals);
            }
            else
            {
                AcceptInProportion(candidates, block, logWeights, logTotals, stream);
            }
        }

        Span<double> previous = candidates.Temporary(block);
        GatherPreviousLogWeights(previous, ancestors, resampled);

        // Predict shared the weight that it lost among the survivors. Moving again loses that weight again, so it is
        // made up in the same way.
        double divisor = (double)candidatesPerParticle * (resampled ? cloud.Count : 1);
        double offset = -Math.Log(divisor) - replay.LogSurvivingShare;

        // The totals take the place of the kernel's own output.
        Columns scratch = candidates.Scratch;
        ClearFaultsOfSurvivors(proposal.Plan, scratch, logTotals);
        logTotals.CopyTo(scratch[proposal.Plan.FirstOutput]);
        reweighting.StageBlock(proposal.Plan, block, scratch, previous, offset);
    }

    private void GatherPreviousLogWeights(Span<double> previous, ReadOnlySpan<int> ancestors, bool resampled)
    {
        if (!resampled)
        {
            Scans.Gather(previous, replay.LogWeights, ancestors);
            return;
        }

        // After a first stage, each particle stands for 1 / N of the weight, divided by the factor that favoured its
        // ancestor. The offset supplies the 1 / N.
        Scans.Gather(previous, auxiliary!.LogFactors, ancestors);
        for (int lane = 0; lane < previous.Length; lane++)
        {
            previous[lane] = -previous[lane];
        }
    }

    private ref struct ProposalPass<TKernel>(
        GuidedProposal owner,
        Planned<TKernel> proposal,
        ulong candidateStreams,
        bool resampled
    ) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private Planned<TKernel> proposal = proposal;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            proposal.Share(ref handoff);
            handoff.Share(ref candidateStreams);
            handoff.Share(ref resampled);
        }

        public void Run(int block, int thread) =>
            owner.ProposeBlock(proposal, candidateStreams, resampled, block, thread);
    }
}
