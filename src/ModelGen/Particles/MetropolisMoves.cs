using System.Numerics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Resample-move: resamples the staged particles within an update, and gives each Metropolis–Hastings steps that keep
/// its ancestor fixed.
/// </summary>
internal sealed class MetropolisMoves(
    Cloud cloud,
    Replay replay,
    Resampler resampler,
    CandidateBlock[] candidatesByThread,
    int steps
)
{
    // A copy of the staged weights to resample by, since the cloud's own may not be committed while a move can fail.
    private readonly Weights posteriorWeights = new(cloud);

    /// <summary>Resamples and moves the next particles if that is due, and says whether it did.</summary>
    /// <param name="transition">Gives new particles by the transition alone, and their log-likelihoods.</param>
    /// <param name="likelihood">Gives the log-likelihood at particles that have already moved.</param>
    /// <param name="stream">The stream of the transition.</param>
    public bool ResampleAndMoveIfDue<TTransition, TLikelihood>(
        scoped Planned<TTransition> transition,
        scoped Planned<TLikelihood> likelihood,
        ulong stream
    )
        where TTransition : IKernel, allows ref struct
        where TLikelihood : IKernel, allows ref struct
    {
        cloud.Weights.NextLogs.CopyTo(posteriorWeights.NextLogs);
        posteriorWeights.StageAll();
        posteriorWeights.Commit();
        if (!resampler.ResampleIfDue(posteriorWeights, stream, StreamPurpose.ResamplingBeforeMoves))
        {
            return false;
        }

        // Blocks overwrite the next particles while others still read their parents.
        cloud.Next.CopyTo(replay.Spare);

        ulong moveStreams = RandomStreams.Substream(stream, StreamPurpose.Moves);
        var pass = new MovePass<TTransition, TLikelihood>(this, transition, likelihood, moveStreams);
        cloud.ForEachBlock(ref pass);

        // By now each block has replaced its parents by their ancestors.
        replay.SetAncestors(resampler.Parents);
        return true;
    }

    // A fresh draw from the transition is the proposal, so the ratio of likelihoods is the acceptance ratio.
    private static void AcceptByLikelihoodRatio(
        CandidateBlock candidates,
        int block,
        Span<double> candidateLogLikelihoods,
        Span<double> logLikelihoods,
        ulong stream
    )
    {
        // Each uniform draw is overwritten by the decision that it makes.
        Span<Vector<double>> decisions = candidates.DrawUniforms(stream, block);
        Span<Vector<double>> offers = candidateLogLikelihoods.Vectors();
        Span<Vector<double>> current = logLikelihoods.Vectors();
        for (int i = 0; i < decisions.Length; i++)
        {
            Vector<double> offer = offers[i];
            Vector<double> own = current[i];

            Vector<double> wins = Vector.LessThan<double>(LaneMath.Log(decisions[i]), offer - own);
            Vector<double> accepted = CandidateBlock.IsValid(offer) & (Vector.IsNaN(own) | wins);

            decisions[i] = accepted;
            current[i] = Vector.ConditionalSelect(accepted, offer, own);
        }

        candidates.Accept(block, decisions);
    }

    private void MoveBlock<TTransition, TLikelihood>(
        scoped in Planned<TTransition> transition,
        scoped in Planned<TLikelihood> likelihood,
        ulong moveStreams,
        int block,
        int thread
    )
        where TTransition : IKernel, allows ref struct
        where TLikelihood : IKernel, allows ref struct
    {
        CandidateBlock candidates = candidatesByThread[thread];
        Span<int> ancestors = CopyParents(block);
        candidates.GatherAncestors(block, ancestors);

        Columns scratch = candidates.Scratch;
        Span<double> logLikelihoods = candidates.Carried(block);
        likelihood.Kernel.Run(cloud.KernelBlock(cloud.Next, block, scratch));
        scratch[likelihood.Plan.FirstOutput][..logLikelihoods.Length].CopyTo(logLikelihoods);

        for (int step = 0; step < steps; step++)
        {
            ulong stream = RandomBits.Substream(moveStreams, step);
            Span<double> candidateLogLikelihoods = candidates.Draw(transition, stream, block, ancestors);
            AcceptByLikelihoodRatio(candidates, block, candidateLogLikelihoods, logLikelihoods, stream);
        }
    }

    /// <summary>Makes a block's next particles copies of their parents.</summary>
    /// <returns>Their ancestors from before the transition, written over the parents' numbers.</returns>
    private Span<int> CopyParents(int block)
    {
        Span<int> indices = cloud.Lanes(resampler.Parents.AsSpan(), block);
        for (int column = 0; column < cloud.Next.Count; column++)
        {
            Scans.Gather(cloud.Lanes(cloud.Next[column], block), replay.Spare[column], indices);
        }

        int[] ancestorOf = replay.Ancestors;
        foreach (ref int index in indices)
        {
            index = ancestorOf[index];
        }

        return indices;
    }

    private ref struct MovePass<TTransition, TLikelihood>(
        MetropolisMoves owner,
        Planned<TTransition> transition,
        Planned<TLikelihood> likelihood,
        ulong moveStreams
    ) : IBlockWork
        where TTransition : IKernel, allows ref struct
        where TLikelihood : IKernel, allows ref struct
    {
        private Planned<TTransition> transition = transition;
        private Planned<TLikelihood> likelihood = likelihood;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            transition.Share(ref handoff);
            likelihood.Share(ref handoff);
            handoff.Share(ref moveStreams);
        }

        public void Run(int block, int thread) => owner.MoveBlock(transition, likelihood, moveStreams, block, thread);
    }
}
