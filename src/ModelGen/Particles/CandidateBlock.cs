using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// One thread's room to draw candidates for a block of particles from their ancestors, and to let some of them replace
/// the next particles. The caller has the rule that says which.
/// </summary>
internal sealed class CandidateBlock(Cloud cloud, Replay replay, Columns scratch)
{
    private readonly Columns ancestors = new(cloud.Current.Count, cloud.LargestBlock);
    private readonly Columns candidates = new(cloud.Current.Count, cloud.LargestBlock);
    private readonly Columns perLane = new(2, cloud.LargestBlock);

    /// <summary>The thread's scratch columns, where kernels leave their outputs.</summary>
    public Columns Scratch => scratch;

    public static CandidateBlock[] OnePerThread(Cloud cloud, Replay replay)
    {
        var blocks = new CandidateBlock[cloud.Threads];
        for (int thread = 0; thread < blocks.Length; thread++)
        {
            blocks[thread] = new CandidateBlock(cloud, replay, cloud.Scratch(thread));
        }

        return blocks;
    }

    /// <summary>A mask of the lanes whose log weight is neither NaN nor +∞.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> IsValid(Vector<double> logWeights) =>
        Vector.LessThan<double>(logWeights, new Vector<double>(double.PositiveInfinity));

    /// <summary>Room for a number a lane that lasts from one candidate to the next.</summary>
    public Span<double> Carried(int block) => perLane[0][..cloud.LanesIn(block)];

    /// <summary>Room for a number a lane, which <see cref="DrawUniforms"/> also uses.</summary>
    public Span<double> Temporary(int block) => perLane[1][..cloud.LanesIn(block)];

    /// <summary>
    /// Copies in the particles from before the transition that the block's candidates will start from.
    /// </summary>
    public void GatherAncestors(int block, ReadOnlySpan<int> indices)
    {
        for (int column = 0; column < ancestors.Count; column++)
        {
            Scans.Gather(ancestors[column][..cloud.LanesIn(block)], replay.Particles[column], indices);
        }
    }

    /// <summary>Draws a candidate in each lane by running a kernel from the ancestors.</summary>
    /// <param name="planned">The kernel.</param>
    /// <param name="stream">The stream of its draws.</param>
    /// <param name="block">The block.</param>
    /// <param name="indices">The numbers of the ancestors that were gathered.</param>
    /// <returns>The kernel's first further output, with NaN where the model failed.</returns>
    public Span<double> Draw<TKernel>(
        scoped in Planned<TKernel> planned,
        ulong stream,
        int block,
        scoped ReadOnlySpan<int> indices
    )
        where TKernel : IKernel, allows ref struct
    {
        KernelPlan plan = planned.Plan;
        BlockDraws.ForKernel(cloud, plan, stream, block, scratch);

        var lanes = new Block(
            ancestors,
            candidates,
            scratch,
            Cloud.StartOf(block),
            cloud.CountIn(block),
            stream,
            row: 0
        );
        planned.Kernel.Run(lanes);

        Span<double> logWeights = scratch[plan.FirstOutput][..cloud.LanesIn(block)];
        if (!AllSucceeded(plan, logWeights.Length))
        {
            MarkFailures(plan, indices, logWeights);
        }

        return logWeights;
    }

    /// <summary>The uniform draws that decide on the candidates from a stream.</summary>
    public Span<Vector<double>> DrawUniforms(ulong stream, int block)
    {
        Span<double> uniforms = Temporary(block);
        ulong acceptanceStream = RandomStreams.Substream(stream, StreamPurpose.Acceptance);
        BlockLoops.Best.FillUniform(uniforms, acceptanceStream, Cloud.StartOf(block));
        return uniforms.Vectors();
    }

    /// <summary>Makes each next particle its candidate where a mask is set, and its ancestor elsewhere.</summary>
    public void AcceptOrUseAncestor(int block, ReadOnlySpan<Vector<double>> accepted)
    {
        for (int column = 0; column < cloud.Next.Count; column++)
        {
            Span<double> next = cloud.Lanes(cloud.Next[column], block);
            Select(next, accepted, candidates[column], ancestors[column]);
        }
    }

    /// <summary>Makes each next particle its candidate where a mask is set, and leaves it elsewhere.</summary>
    public void Accept(int block, ReadOnlySpan<Vector<double>> accepted)
    {
        for (int column = 0; column < cloud.Next.Count; column++)
        {
            Span<double> next = cloud.Lanes(cloud.Next[column], block);
            Select(next, accepted, candidates[column], next);
        }
    }

    private static void Select(
        Span<double> target,
        ReadOnlySpan<Vector<double>> mask,
        Span<double> whereSet,
        Span<double> whereClear
    )
    {
        Span<Vector<double>> results = target.Vectors();
        Span<Vector<double>> chosen = whereSet.Vectors();
        Span<Vector<double>> others = whereClear.Vectors();
        for (int i = 0; i < results.Length; i++)
        {
            results[i] = Vector.ConditionalSelect(mask[i], chosen[i], others[i]);
        }
    }

    private bool AllSucceeded(KernelPlan plan, int lanes)
    {
        if (KernelFaults.Any(plan, scratch, lanes))
        {
            return false;
        }

        for (int column = 0; column < plan.Targets; column++)
        {
            if (!BlockLoops.Best.AllFinite(candidates[column][..lanes]))
            {
                return false;
            }
        }

        return true;
    }

    private void MarkFailures(KernelPlan plan, ReadOnlySpan<int> indices, Span<double> logWeights)
    {
        for (int lane = 0; lane < logWeights.Length; lane++)
        {
            int fault = KernelFaults.At(plan, scratch, lane);
            bool hadWeight = replay.LogWeights[indices[lane]] > double.NegativeInfinity;
            if (hadWeight)
            {
                KernelFaults.ThrowIfFatal(plan, fault);
            }

            if (fault > 0 || KernelFaults.FirstNonFiniteColumn(candidates, plan.Targets, lane) >= 0)
            {
                logWeights[lane] = double.NaN;
            }
        }
    }
}
