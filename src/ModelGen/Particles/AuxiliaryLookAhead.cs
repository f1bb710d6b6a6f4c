using System.Numerics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The first stage of the auxiliary particle filter. It resamples the particles from before the transition, favouring
/// those that are likely to explain the reading.
/// </summary>
internal sealed class AuxiliaryLookAhead(Cloud cloud, Replay replay, Resampler resampler)
{
    // The share of the first stage that ignores the look-ahead. It bounds the second stage's weights when that is poor.
    private const double DefensiveShare = 0.1;

    private readonly Columns logFactors = new(1, cloud.Count);
    private readonly Weights firstStageWeights = new(cloud);

    /// <summary>The log of the factor by which the first stage favours each particle.</summary>
    public Span<double> LogFactors => logFactors[0];

    /// <summary>Chooses the replay's ancestors if resampling is due, and says whether it did.</summary>
    /// <param name="lookAhead">Gives, roughly, the log-likelihood of the reading.</param>
    /// <param name="stream">The stream of the transition.</param>
    public bool ResampleIfDue<TKernel>(scoped Planned<TKernel> lookAhead, ulong stream)
        where TKernel : IKernel, allows ref struct
    {
        firstStageWeights.BeginStaging();
        var pass = new LookAheadPass<TKernel>(this, cloud, replay, lookAhead);
        cloud.ForEachBlock(ref pass);
        double logTotal = firstStageWeights.FinishStaging();

        MixInDefensiveShare(logTotal);
        firstStageWeights.StageAll();
        firstStageWeights.Commit();

        bool resampled = resampler.ResampleIfDue(firstStageWeights, stream, StreamPurpose.AuxiliaryResampling);
        if (resampled)
        {
            replay.SetAncestors(resampler.Parents);
        }

        return resampled;
    }

    // Where the look-ahead fails it is merely no guide: the real move may still succeed.
    private void StageBlock(int block, Span<double> logLikelihoods)
    {
        Span<double> blockFactors = cloud.Lanes(LogFactors, block);
        Span<Vector<double>> factors = blockFactors.Vectors();
        Span<Vector<double>> found = logLikelihoods.Vectors();
        var noWeight = new Vector<double>(double.NegativeInfinity);
        for (int i = 0; i < factors.Length; i++)
        {
            factors[i] = Vector.ConditionalSelect(CandidateBlock.IsValid(found[i]), found[i], noWeight);
        }

        Span<double> logWeights = cloud.Lanes(firstStageWeights.NextLogs, block);
        Span<double> previous = cloud.Lanes(replay.LogWeights, block);
        double largest = BlockLoops.Best.AddLogWeights(logWeights, blockFactors, previous, offset: 0);
        firstStageWeights.Stage(block, largest);
    }

    // Each factor becomes (1 − share) × look-ahead / total + share, whose average under the weights is 1.
    private void MixInDefensiveShare(double logTotal)
    {
        bool isUsable = double.IsFinite(logTotal);
        var logScale = new Vector<double>(Math.Log(1 - DefensiveShare) - logTotal);
        var logShare = new Vector<double>(Math.Log(DefensiveShare));

        Span<Vector<double>> factors = LogFactors.Vectors();
        Span<Vector<double>> previous = replay.LogWeights.Vectors();
        Span<Vector<double>> logWeights = firstStageWeights.NextLogs.Vectors();
        for (int i = 0; i < logWeights.Length; i++)
        {
            factors[i] = isUsable ? LaneMath.LogSumExp(factors[i] + logScale, logShare) : Vector<double>.Zero;
            logWeights[i] = previous[i] + factors[i];
        }
    }

    private ref struct LookAheadPass<TKernel>(
        AuxiliaryLookAhead owner,
        Cloud cloud,
        Replay replay,
        Planned<TKernel> lookAhead
    ) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private Planned<TKernel> lookAhead = lookAhead;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            handoff.Share(ref cloud);
            handoff.Share(ref replay);
            lookAhead.Share(ref handoff);
        }

        public void Run(int block, int thread)
        {
            Columns scratch = cloud.Scratch(thread);
            lookAhead.Kernel.Run(cloud.KernelBlock(replay.Particles, block, scratch));
            owner.StageBlock(block, scratch[lookAhead.Plan.FirstOutput]);
        }
    }
}
