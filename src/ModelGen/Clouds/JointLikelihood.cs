using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Sums the log-likelihoods of a batch's readings into a cloud's next log weights. The current points and weights stay
/// the prior's, and no exponential is taken until the end.
/// </summary>
internal sealed class JointLikelihood(Cloud cloud, Reweighting reweighting, LostParticles lost)
{
    private bool isAnyPossible;

    /// <summary>Whether the sum has any reading yet.</summary>
    public bool HasReadings { get; private set; }

    /// <summary>How many points those readings have lost.</summary>
    public int Lost { get; private set; }

    public void Clear()
    {
        HasReadings = false;
        Lost = 0;
    }

    /// <summary>Adds a reading. A kernel that moves the points goes on from where the earlier ones left them.</summary>
    public void Add<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        if (!HasReadings)
        {
            reweighting.Begin();
        }

        lost.Clear();
        var pass = new Pass<TKernel>(this, plan, kernel, isProbe: false);
        cloud.ForEachBlock(ref pass);
        HasReadings = true;
        Lost += lost.Count;
    }

    /// <summary>
    /// Whether any point with weight allows a reading, given a kernel that moves none. It throws if the model fails on
    /// all of them.
    /// </summary>
    public bool IsPossible<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        lost.Clear();
        isAnyPossible = false;
        var pass = new Pass<TKernel>(this, plan, kernel, isProbe: true);
        cloud.ForEachBlock(ref pass);
        return isAnyPossible || (lost.AnySucceeded ? false : throw lost.AllLost(plan));
    }

    private void Run<TKernel>(KernelPlan plan, scoped in TKernel kernel, int block, int thread, bool isProbe)
        where TKernel : IKernel, allows ref struct
    {
        bool goesOn = HasReadings && !isProbe;
        Columns scratch = cloud.Scratch(thread);
        kernel.Run(cloud.KernelBlock(goesOn && plan.Targets > 0 ? cloud.Next : cloud.Current, block, scratch));
        reweighting.UndoNonFiniteMoves(plan, block, scratch);

        Weights weights = cloud.Weights;
        Span<double> total = cloud.Lanes(weights.NextLogs, block);
        ReadOnlySpan<double> prior = weights.AreEqual ? default : cloud.Lanes(weights.Logs, block);
        ReadOnlySpan<double> previous = goesOn ? total : prior;

        // The sums take the place of the log-likelihoods, since a failure needs the previous ones to be counted.
        Span<double> sums = scratch[plan.FirstOutput][..total.Length];
        sums[cloud.CountIn(block)..].Fill(double.NegativeInfinity);
        double largest = BlockLoops.Best.AddLogWeights(sums, sums, previous, goesOn ? 0 : -weights.LogTotal);
        if (!double.IsFinite(largest) || KernelFaults.Any(plan, scratch, sums.Length))
        {
            reweighting.DropFailedPoints(plan, block, scratch, previous, sums);
            largest = BlockLoops.Best.AddLogWeights(sums, sums, previous: default, offset: 0);
        }

        if (!isProbe)
        {
            sums.CopyTo(total);
        }
        else if (double.IsFinite(largest))
        {
            isAnyPossible = true;
        }
    }

    private ref struct Pass<TKernel>(JointLikelihood owner, KernelPlan plan, TKernel kernel, bool isProbe) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private TKernel kernel = kernel;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            handoff.Share(ref plan);
            handoff.ShareGenerated(ref kernel);
            handoff.Share(ref isProbe);
        }

        public void Run(int block, int thread) => owner.Run(plan, in kernel, block, thread, isProbe);
    }
}
