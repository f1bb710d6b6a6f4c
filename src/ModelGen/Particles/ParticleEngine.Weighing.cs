using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

public sealed partial class ParticleEngine
{
    /// <summary>Stages the weights after a likelihood kernel, and returns the log-likelihood of its reading.</summary>
    private double Weigh<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        casualties.Clear();
        Weights.BeginStaging();
        moments.BeginUpdate();
        var pass = new WeighPass<TKernel>(this, plan, kernel);
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        double increment = Weights.FinishStaging();
        return double.IsNegativeInfinity(increment) && !casualties.AnySound ? throw casualties.AllLost(plan) : increment;
    }

    // The old weights are normalised on the way in, so the new total is the likelihood and never drifts.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StageWeights(KernelPlan plan, int block, Columns scratch)
    {
        int count = Cloud.CountIn(block);
        Span<double> logs = Cloud.Lanes(Weights.NextLogs, block), terms = scratch[plan.FirstOutput][..logs.Length];
        ReadOnlySpan<double> previous = Weights.AreEqual ? default : Cloud.Lanes(Weights.Logs, block);
        terms[count..].Fill(double.NegativeInfinity);
        double largest = BlockLoops.Best.AddLogWeights(logs, terms, previous, -Weights.LogTotal);
        if (double.IsFinite(largest) && !Casualties.HasFaults(plan, scratch, logs.Length))
        {
            Weights.Stage(block, largest);
            return;
        }

        for (int lane = 0; lane < count; lane++)
        {
            int fault = Casualties.FaultAt(plan, scratch, lane);
            bool wasAlive = Weights.IsAlive(block * Block.Size + lane), isSound = fault == 0 && logs[lane] < double.PositiveInfinity;
            if (wasAlive && !isSound)
            {
                casualties.Add(plan, block, fault, -1);
            }
            else if (wasAlive)
            {
                casualties.AnySound = true;
            }

            logs[lane] = isSound ? logs[lane] : double.NegativeInfinity;
        }

        Weights.Stage(block);
    }

    private readonly ref struct WeighPass<TKernel>(ParticleEngine engine, KernelPlan plan, TKernel kernel) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private readonly TKernel kernel = kernel;

        public void Run(int block, int member)
        {
            Cloud cloud = engine.Cloud;
            kernel.Run(new Block(cloud.Current, cloud.Next, cloud.Scratch(member), block * Block.Size, cloud.CountIn(block)));
            engine.StageWeights(plan, block, cloud.Scratch(member));
            if (engine.moments.IsMeanExpected)
            {
                engine.moments.SumForMean(block, cloud.Weights.Staged(block));
            }
        }
    }
}
