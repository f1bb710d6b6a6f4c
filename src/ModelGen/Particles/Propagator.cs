using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Where the particles that a kernel moves come from.</summary>
internal enum Ancestry
{
    /// <summary>Nowhere: the kernel is the initial method.</summary>
    None,

    /// <summary>Each particle comes from itself, and keeps its weight.</summary>
    Kept,

    /// <summary>Each particle comes from the parent that resampling chose.</summary>
    Resampled,
}

/// <summary>
/// Writes the next particles by the initial method or a transition, and drops those that it fails on.
/// </summary>
internal sealed class Propagator(
    Cloud cloud,
    int fieldCount,
    int[] parents,
    LostParticles lost,
    Jitter? jitter,
    Replay? replay
)
{
    /// <summary>
    /// Writes the next particles and sets their weights. If none is left it throws, and sets nothing.
    /// </summary>
    public void Propagate<TKernel>(KernelPlan plan, scoped TKernel kernel, ulong stream, Ancestry ancestry)
        where TKernel : IKernel, allows ref struct
    {
        lost.Clear();
        if (ancestry == Ancestry.Resampled)
        {
            jitter?.Prepare(parents);
        }

        var pass = new PropagationPass<TKernel>(this, cloud, plan, kernel, stream, ancestry);
        cloud.ForEachBlock(ref pass);

        if (lost.AnyFailed)
        {
            DropLostParticles(plan, ancestry);
        }
        else if (ancestry != Ancestry.Kept)
        {
            cloud.Weights.MakeEqual();
        }
    }

    /// <summary>Makes a block's draws, and puts the particles that it starts from in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Block PrepareBlock(KernelPlan plan, ulong stream, Ancestry ancestry, int block, Columns scratch)
    {
        int start = Cloud.StartOf(block);
        Columns source;
        if (ancestry == Ancestry.Resampled)
        {
            PrepareOffspring(plan, stream, block, scratch);
            source = cloud.Next;
        }
        else
        {
            BlockDraws.ForKernel(cloud, plan, stream, block, scratch, prefetchRow: start);
            source = cloud.Current;
        }

        replay?.StageParticles(source, block);
        return new Block(source, cloud.Next, scratch, start, cloud.CountIn(block), stream)
        {
            Ahead = cloud.PrefetchAfter(block, cloud.Next),
        };
    }

    // Draws come before the copy, so that the parents are fetched from memory meanwhile.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PrepareOffspring(KernelPlan plan, ulong stream, int block, Columns scratch)
    {
        int firstParent = parents[Cloud.StartOf(block)];
        if (jitter is null)
        {
            BlockDraws.ForKernel(cloud, plan, stream, block, scratch, prefetchRow: firstParent);
            CopyParents(block);
            return;
        }

        ulong jitterStream = RandomStreams.Substream(stream, StreamPurpose.Jitter);
        BlockDraws.Normals(cloud, fieldCount, jitterStream, block, scratch, prefetchRow: firstParent);
        CopyParents(block);
        jitter.Apply(block, scratch);

        BlockDraws.ForKernel(cloud, plan, stream, block, scratch);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyParents(int block)
    {
        Span<int> blockParents = cloud.Lanes(parents.AsSpan(), block);
        for (int column = 0; column < cloud.Next.Count; column++)
        {
            Scans.Gather(cloud.Lanes(cloud.Next[column], block), cloud.Current[column], blockParents);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool AllSucceeded(KernelPlan plan, int block, Columns scratch)
    {
        if (KernelFaults.Any(plan, scratch, cloud.LanesIn(block)))
        {
            return false;
        }

        for (int column = 0; column < cloud.Next.Count; column++)
        {
            if (!BlockLoops.Best.AllFinite(cloud.Lanes(cloud.Next[column], block)))
            {
                return false;
            }
        }

        return true;
    }

    // Marks each particle that is lost with NaN in its first column.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkLostParticles(KernelPlan plan, Ancestry ancestry, int block, Columns scratch)
    {
        for (int lane = 0; lane < cloud.CountIn(block); lane++)
        {
            int particle = Cloud.StartOf(block) + lane;
            int fault = KernelFaults.At(plan, scratch, lane);
            int nonFiniteColumn = KernelFaults.FirstNonFiniteColumn(cloud.Next, cloud.Next.Count, particle);
            bool failed = fault > 0 || nonFiniteColumn >= 0;
            if (!failed)
            {
                continue;
            }

            lost.NoteFailure();
            cloud.Next[0][particle] = double.NaN;

            bool hadWeight = ancestry != Ancestry.Kept || cloud.Weights.HasWeight(particle);
            if (hadWeight)
            {
                // Columns past the fields hold a covariance, and have no name.
                int field = nonFiniteColumn < fieldCount ? nonFiniteColumn : -1;
                lost.Add(plan, block, fault, field);
            }
        }
    }

    // A lost particle gets no weight, and a survivor's state, so that no sum ever meets NaN.
    private void DropLostParticles(KernelPlan plan, Ancestry ancestry)
    {
        Span<double> marks = cloud.Next[0];
        cloud.Weights.BeginStaging();

        int survivor = WriteSurvivorsWeights(marks, ancestry);
        if (survivor < 0)
        {
            throw lost.AllLost(plan);
        }

        for (int particle = 0; particle < cloud.Count; particle++)
        {
            if (double.IsNaN(marks[particle]))
            {
                cloud.Next.CopyRow(survivor, cloud.Next, particle);
            }
        }

        cloud.Weights.StageAll();
        cloud.Weights.Commit();
    }

    /// <summary>Writes the next log weights, and returns the first particle that still has weight, or −1.</summary>
    private int WriteSurvivorsWeights(ReadOnlySpan<double> marks, Ancestry ancestry)
    {
        Weights weights = cloud.Weights;
        bool keepsWeights = ancestry == Ancestry.Kept && !weights.AreEqual;
        Span<double> logWeights = weights.NextLogs;

        int firstSurvivor = -1;
        for (int particle = 0; particle < logWeights.Length; particle++)
        {
            if (particle >= cloud.Count || double.IsNaN(marks[particle]))
            {
                logWeights[particle] = double.NegativeInfinity;
                continue;
            }

            logWeights[particle] = keepsWeights ? weights.Logs[particle] : 0;
            if (firstSurvivor < 0 && double.IsFinite(logWeights[particle]))
            {
                firstSurvivor = particle;
            }
        }

        return firstSurvivor;
    }

    private ref struct PropagationPass<TKernel>(
        Propagator owner,
        Cloud cloud,
        KernelPlan plan,
        TKernel kernel,
        ulong stream,
        Ancestry ancestry
    ) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private TKernel kernel = kernel;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            handoff.Share(ref cloud);
            handoff.Share(ref plan);
            handoff.ShareGenerated(ref kernel);
            handoff.Share(ref stream);
            handoff.Share(ref ancestry);
        }

        public void Run(int block, int thread)
        {
            Columns scratch = cloud.Scratch(thread);
            Block particles = owner.PrepareBlock(plan, stream, ancestry, block, scratch);
            kernel.Run(particles);

            if (!owner.AllSucceeded(plan, block, scratch))
            {
                owner.MarkLostParticles(plan, ancestry, block, scratch);
            }
        }
    }
}
