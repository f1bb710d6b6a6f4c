using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The mean and covariance of the reading that a cloud predicts, for gating. A kernel gives each particle's mean reading
/// and then the upper triangle of its noise covariance.
/// </summary>
internal sealed class PredictedReading(Cloud cloud, int mostComponents)
{
    private readonly BlockTotals totals = new(cloud, 1 + mostComponents + Dense.PackedLength(mostComponents));
    private readonly int[] present = new int[mostComponents];
    private readonly double[] pivot = new double[mostComponents];
    private readonly double[] residual = new double[mostComponents];
    private readonly double[] covariance = new double[mostComponents * mostComponents];
    private readonly double[] factor = new double[mostComponents * mostComponents];
    private int count;

    /// <summary>The squared Mahalanobis distance of a reading, or NaN if the prediction has no finite covariance.</summary>
    public double Distance<TKernel>(KernelPlan plan, scoped TKernel kernel, scoped ReadOnlySpan<double> reading)
        where TKernel : IKernel, allows ref struct
    {
        count = 0;
        for (int output = 0; output < reading.Length; output++)
        {
            if (!double.IsNaN(reading[output]))
            {
                present[count++] = output;
            }
        }

        // Sums are of deviations from the likeliest particle's reading, which also says where to cut an angle's circle.
        (int heaviestBlock, int lane) = Math.DivRem(cloud.Weights.Heaviest, BlockLayout.Size);
        RunKernel(in kernel, heaviestBlock, 0);
        for (int i = 0; i < count; i++)
        {
            double predicted = cloud.Scratch(0)[present[i]][lane];
            pivot[i] = double.IsFinite(predicted) ? predicted : reading[present[i]];
        }

        var pass = new Pass<TKernel>(this, plan, kernel);
        cloud.Team.Run(ref pass, cloud.Blocks);
        double mass = totals.Total(0);
        for (int i = 0, at = 1 + count; i < count; i++)
        {
            double mean = totals.Total(1 + i) / mass;
            residual[i] = plan.Method.Outputs[present[i]].Wrap(reading[present[i]] - pivot[i] - mean);
            for (int j = i; j < count; j++)
            {
                covariance[i * count + j] = covariance[j * count + i] =
                    (totals.Total(at++) - mean * totals.Total(1 + j)) / mass;
            }
        }

        if (Dense.FirstNonFinite(covariance.AsSpan(0, count * count)) >= 0)
        {
            return double.NaN;
        }

        Span<double> whitened = residual.AsSpan(0, count);
        Dense.Cholesky(factor, covariance, count);
        Dense.SolveLower(factor, whitened);
        return Dense.Dot(whitened, whitened);
    }

    private void RunKernel<TKernel>(scoped in TKernel kernel, int block, int member)
        where TKernel : IKernel, allows ref struct =>
        kernel.Run(
            new Block(cloud.Current, cloud.Next, cloud.Scratch(member), block * BlockLayout.Size, cloud.CountIn(block))
        );

    private void Sum(KernelPlan plan, int block, int member)
    {
        Columns scratch = cloud.Scratch(member);
        int lanes = cloud.LanesIn(block),
            size = plan.Method.Outputs.Length;
        Span<double> weights = scratch[plan.FaultColumn][..lanes],
            sums = totals.Of(block);
        cloud.Weights.Linear(block).CopyTo(weights);
        for (int i = 0; i < count; i++)
        {
            Span<double> deviations = scratch[present[i]][..lanes];
            BlockLoops.Best.Deviations(deviations, deviations, pivot[i], plan.Method.Outputs[present[i]].IsAngle);
            DropNonFinite(deviations, weights);
            for (int j = i; j < count; j++)
            {
                DropNonFinite(scratch[size + Dense.PackedIndex(present[i], present[j], size)][..lanes], weights);
            }
        }

        sums[0] = BlockLoops.Best.Sum(weights);
        for (int i = 0, at = 1 + count; i < count; i++)
        {
            sums[1 + i] = BlockLoops.Best.WeightedSum(weights, scratch[present[i]], 0);
            for (int j = i; j < count; j++)
            {
                sums[at++] =
                    BlockLoops.Best.WeightedProduct(weights, scratch[present[i]], scratch[present[j]])
                    + BlockLoops.Best.WeightedSum(
                        weights,
                        scratch[size + Dense.PackedIndex(present[i], present[j], size)],
                        0
                    );
            }
        }
    }

    private static void DropNonFinite(Span<double> values, Span<double> weights)
    {
        if (BlockLoops.Best.AllFinite(values))
        {
            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            (values[i], weights[i]) = double.IsFinite(values[i]) ? (values[i], weights[i]) : (0, 0);
        }
    }

    private readonly ref struct Pass<TKernel>(PredictedReading owner, KernelPlan plan, TKernel kernel) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private readonly TKernel kernel = kernel;

        public void Run(int block, int member)
        {
            owner.RunKernel(in kernel, block, member);
            owner.Sum(plan, block, member);
        }
    }
}
