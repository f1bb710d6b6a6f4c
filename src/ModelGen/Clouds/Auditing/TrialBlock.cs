using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>A block with memory of its own, on which an audit runs a filter's kernels and disturbs nothing.</summary>
/// <param name="columns">How many a point has.</param>
/// <param name="lanes">How many points, in whole vectors.</param>
internal sealed class TrialBlock(int columns, int lanes)
{
    private readonly Columns source = new(columns, lanes);
    private readonly Columns target = new(columns, lanes);
    private readonly Dictionary<KernelPlan, Columns> scratches = [];

    public int Lanes => lanes;

    /// <summary>Puts one point in each lane.</summary>
    public void Load(IEnumerable<double[]> points)
    {
        foreach ((int lane, double[] point) in points.Index())
        {
            source.Write(lane, point);
        }
    }

    /// <summary>Gives one lane its standard normal and uniform numbers.</summary>
    public void SetDraws(KernelPlan plan, int lane, Func<double> normal, Func<double> uniform)
    {
        Columns scratch = ScratchOf(plan);
        for (int column = 0; column < plan.FirstOutput; column++)
        {
            scratch[column][lane] = column < plan.Normals ? normal() : uniform();
        }
    }

    /// <summary>Runs a kernel, and says whether it returned. A call that it cannot see into may throw.</summary>
    public bool TryRun<TKernel>(KernelPlan plan, scoped ref TKernel kernel, ulong stream = 0)
        where TKernel : IKernel, allows ref struct
    {
        try
        {
            kernel.Run(new Block(source, target, ScratchOf(plan), start: 0, lanes, stream));
            return true;
        }
        catch (Exception exception) when (exception is not (OutOfMemoryException or ThreadInterruptedException))
        {
            return false;
        }
    }

    /// <summary>Whether the kernel reported a fault in a lane, whose results then mean nothing.</summary>
    public bool HasFailed(KernelPlan plan, int lane) => KernelFaults.At(plan, ScratchOf(plan), lane) > 0;

    /// <summary>The first of the further outputs that the kernel gave in a lane.</summary>
    public double[] Outputs(KernelPlan plan, int lane, int count) =>
        [.. Enumerable.Range(plan.FirstOutput, count).Select(column => ScratchOf(plan)[column][lane])];

    /// <summary>The first columns of the next point that the kernel wrote in a lane.</summary>
    public double[] Next(int lane, int count)
    {
        var values = new double[count];
        target.Read(lane, values);
        return values;
    }

    private Columns ScratchOf(KernelPlan plan)
    {
        if (!scratches.TryGetValue(plan, out Columns? scratch))
        {
            scratch = new Columns(plan.ScratchColumns, lanes);
            scratches[plan] = scratch;
        }

        return scratch;
    }
}
