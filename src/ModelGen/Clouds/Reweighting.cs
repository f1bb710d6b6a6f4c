using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Multiplies a cloud's weights by a likelihood. The result is staged, for the engine to commit.</summary>
internal sealed class Reweighting(Cloud cloud, CloudMoments moments, LostParticles lost)
{
    /// <summary>Stages the weights that a likelihood kernel gives, and returns the log-likelihood.</summary>
    public double Weigh<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        Begin();
        var pass = new LikelihoodPass<TKernel>(this, cloud, plan, kernel);
        cloud.ForEachBlock(ref pass);
        return Finish(plan);
    }

    /// <summary>Begins a pass that calls <see cref="StageBlock"/> on every block.</summary>
    public void Begin()
    {
        lost.Clear();
        cloud.Weights.BeginStaging();
        moments.BeginUpdate();
    }

    /// <summary>Stages one block of log weights: previous + offset + the kernel's first further output.</summary>
    /// <remarks>
    /// The offset normalises the previous weights, so the new total is the likelihood and never drifts.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StageBlock(KernelPlan plan, int block, Columns scratch, ReadOnlySpan<double> previous, double offset)
    {
        Span<double> logWeights = cloud.Lanes(cloud.Weights.NextLogs, block);
        Span<double> logLikelihoods = scratch[plan.FirstOutput][..logWeights.Length];
        logLikelihoods[cloud.CountIn(block)..].Fill(double.NegativeInfinity);

        double largest = BlockLoops.Best.AddLogWeights(logWeights, logLikelihoods, previous, offset);
        if (double.IsFinite(largest) && !KernelFaults.Any(plan, scratch, logWeights.Length))
        {
            cloud.Weights.Stage(block, largest);
            return;
        }

        DropFailedPoints(plan, block, scratch, previous, logWeights);
        cloud.Weights.Stage(block);
    }

    /// <summary>The log of the total of the staged weights. It throws if the model failed on every point.</summary>
    public double Finish(KernelPlan plan)
    {
        double logTotal = cloud.Weights.FinishStaging();
        if (double.IsNegativeInfinity(logTotal) && !lost.AnySucceeded)
        {
            throw lost.AllLost(plan);
        }

        return logTotal;
    }

    /// <summary>Takes the weight from the points of a block at which the kernel failed, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void DropFailedPoints(
        KernelPlan plan,
        int block,
        Columns scratch,
        ReadOnlySpan<double> previous,
        Span<double> logWeights
    )
    {
        int count = cloud.CountIn(block);
        for (int lane = 0; lane < count; lane++)
        {
            int fault = KernelFaults.At(plan, scratch, lane);
            bool hadWeight = previous.IsEmpty || previous[lane] > double.NegativeInfinity;
            bool succeeded = fault == 0 && logWeights[lane] < double.PositiveInfinity;

            if (hadWeight && succeeded)
            {
                lost.NoteSuccess();
            }
            else if (hadWeight)
            {
                lost.Add(plan, block, fault, output: -1);
            }

            if (!succeeded)
            {
                logWeights[lane] = double.NegativeInfinity;
            }
        }
    }

    private void StageLikelihoods(KernelPlan plan, int block, Columns scratch)
    {
        Weights weights = cloud.Weights;
        ReadOnlySpan<double> previous = weights.AreEqual ? default : cloud.Lanes(weights.Logs, block);
        StageBlock(plan, block, scratch, previous, -weights.LogTotal);

        bool movesPoints = plan.Targets > 0;
        if (moments.IsMeanExpected && !movesPoints)
        {
            moments.SumForMean(block, weights.Staged(block));
        }
    }

    /// <summary>A point that an update moves to NaN stays where it was, and fails.</summary>
    public void UndoNonFiniteMoves(KernelPlan plan, int block, Columns scratch)
    {
        for (int column = 0; column < plan.Targets; column++)
        {
            Span<double> moved = cloud.Lanes(cloud.Next[column], block);
            if (BlockLoops.Best.AllFinite(moved))
            {
                continue;
            }

            Span<double> original = cloud.Lanes(cloud.Current[column], block);
            Span<double> logLikelihoods = scratch[plan.FirstOutput];
            for (int lane = 0; lane < moved.Length; lane++)
            {
                if (!double.IsFinite(moved[lane]))
                {
                    moved[lane] = original[lane];
                    logLikelihoods[lane] = double.NaN;
                }
            }
        }
    }

    private ref struct LikelihoodPass<TKernel>(Reweighting owner, Cloud cloud, KernelPlan plan, TKernel kernel)
        : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private TKernel kernel = kernel;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            handoff.Share(ref cloud);
            handoff.Share(ref plan);
            handoff.ShareGenerated(ref kernel);
        }

        public void Run(int block, int thread)
        {
            Columns scratch = cloud.Scratch(thread);
            var points = new Block(cloud.Current, cloud.Next, scratch, Cloud.StartOf(block), cloud.CountIn(block))
            {
                Ahead = cloud.PrefetchAfter(block, cloud.Current),
            };

            kernel.Run(points);
            owner.UndoNonFiniteMoves(plan, block, scratch);
            owner.StageLikelihoods(plan, block, scratch);
        }
    }
}
