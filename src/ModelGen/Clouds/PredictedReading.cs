using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The mean and covariance of the reading that a cloud predicts, for gates and forecasts. A kernel gives each
/// particle's mean reading and then the <see cref="KernelPlan.NoiseEntries"/> of its noise covariance.
/// </summary>
internal sealed class PredictedReading(Cloud cloud, LostParticles lost, int mostComponents)
{
    // Each pass about the latest mean cuts the circle nearer to opposite the true one.
    private const int PassesWithTurns = 3;

    // A block's sums are its weight, each component's deviation, and the upper triangle of their second moments.
    private const int WeightSum = 0;
    private const int FirstDeviationSum = 1;

    private readonly BlockTotals totals = new(
        cloud,
        FirstDeviationSum + mostComponents + Dense.PackedLength(mostComponents)
    );

    // Which of the kernel's outputs each component is. The missing ones are left out of everything here.
    private readonly int[] present = new int[mostComponents];
    private readonly double[] residual = new double[mostComponents];
    private readonly double[] covariance = new double[mostComponents * mostComponents];
    private readonly double[] factor = new double[mostComponents * mostComponents];
    private int components;

    // A whole reading, by output.
    private readonly double[] pivot = new double[mostComponents];

    private int FirstSecondMomentSum => FirstDeviationSum + components;

    /// <summary>
    /// The squared Mahalanobis distance of a reading, or NaN if the prediction has no finite covariance.
    /// </summary>
    public double Distance<TKernel>(KernelPlan plan, scoped TKernel kernel, scoped ReadOnlySpan<double> reading)
        where TKernel : IKernel, allows ref struct
    {
        FindPresentComponents(reading);
        ChoosePivot(in kernel, reading);

        var pass = new SumPass<TKernel>(this, plan, kernel);
        cloud.ForEachBlock(ref pass);
        FindResidualAndCovariance(plan, reading);

        if (Dense.FirstNonFinite(covariance.AsSpan(0, components * components)) >= 0)
        {
            return double.NaN;
        }

        Span<double> whitened = residual.AsSpan(0, components);
        Cholesky.Factor(factor, covariance, components);
        Dense.SolveLower(factor, whitened);
        return Dense.Dot(whitened, whitened);
    }

    /// <summary>Writes the mean and the covariance of the whole reading.</summary>
    public void Forecast<TKernel>(KernelPlan plan, scoped TKernel kernel, ForecastMoments forecast)
        where TKernel : IKernel, allows ref struct
    {
        Span<double> mean = forecast.Mean;
        mean.Clear();
        FindPresentComponents(mean);
        ChoosePivot(in kernel, mean);

        FieldSpace space = plan.Method.Space;
        for (int passes = space.HasTurns ? PassesWithTurns : 1; passes > 0; passes--)
        {
            lost.Clear();
            var pass = new SumPass<TKernel>(this, plan, kernel);
            cloud.ForEachBlock(ref pass);
            if (lost.AnyFailed && !(totals.Total(WeightSum) > 0))
            {
                throw lost.AllLost(plan);
            }

            // The pivot's residual is the step to it from the mean.
            FindResidualAndCovariance(plan, pivot);
            for (int i = 0; i < components; i++)
            {
                mean[i] = -residual[i];
            }

            space.Add(pivot, mean, mean);
            mean.CopyTo(pivot);
        }

        covariance.AsSpan(0, components * components).CopyTo(forecast.Covariance);
    }

    private static void DropNonFinite(Span<double> values, Span<double> weights)
    {
        if (BlockLoops.Best.AllFinite(values))
        {
            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                values[i] = 0;
                weights[i] = 0;
            }
        }
    }

    private void FindPresentComponents(ReadOnlySpan<double> reading)
    {
        components = 0;
        for (int output = 0; output < reading.Length; output++)
        {
            if (!double.IsNaN(reading[output]))
            {
                present[components] = output;
                components++;
            }
        }
    }

    // Sums are of deviations from the likeliest particle's reading, which also says where to cut an angle's circle.
    private void ChoosePivot<TKernel>(scoped in TKernel kernel, scoped ReadOnlySpan<double> reading)
        where TKernel : IKernel, allows ref struct
    {
        (int block, int lane) = Math.DivRem(cloud.Weights.Heaviest, BlockLayout.Size);
        Columns scratch = cloud.Scratch(0);
        kernel.Run(cloud.KernelBlock(cloud.Current, block, scratch));

        for (int output = 0; output < reading.Length; output++)
        {
            double predicted = scratch[output][lane];
            pivot[output] = double.IsFinite(predicted) ? predicted : reading[output];
        }
    }

    private void FindResidualAndCovariance(KernelPlan plan, ReadOnlySpan<double> reading)
    {
        double mass = totals.Total(WeightSum);
        int secondMomentSum = FirstSecondMomentSum;
        for (int i = 0; i < components; i++)
        {
            int output = present[i];
            double fromPivot = plan.Method.Space.Difference(output, reading, pivot);
            double meanDeviation = totals.Total(FirstDeviationSum + i) / mass;
            residual[i] = plan.Method.Outputs[output].Wrap(fromPivot - meanDeviation);

            for (int j = i; j < components; j++)
            {
                double secondMoment = totals.Total(secondMomentSum);
                double entry = (secondMoment - meanDeviation * totals.Total(FirstDeviationSum + j)) / mass;
                covariance[i * components + j] = entry;
                covariance[j * components + i] = entry;
                secondMomentSum++;
            }
        }
    }

    /// <summary>Turns a block's predictions into deviations from the pivot.</summary>
    /// <returns>The block's weights, with 0 wherever the kernel gave something that is not finite.</returns>
    private Span<double> SubtractPivot(KernelPlan plan, int block, Columns scratch)
    {
        int lanes = cloud.LanesIn(block);
        Span<double> weights = scratch[plan.FaultColumn][..lanes];
        if (KernelFaults.Any(plan, scratch, lanes))
        {
            ReplaceFaultsByWeights(plan, block, weights);
        }
        else
        {
            cloud.Weights.Linear(block).CopyTo(weights);
        }

        foreach (int first in plan.Method.Space.Rotations)
        {
            new RotationColumns(scratch, first, start: 0, lanes).ToErrors(RotationFields.Read(pivot, first));
        }

        for (int i = 0; i < components; i++)
        {
            Span<double> deviations = scratch[present[i]][..lanes];
            FieldDescription field = plan.Method.Outputs[present[i]];
            if (field.RotationAxis is null)
            {
                BlockLoops.Best.Deviations(deviations, deviations, pivot[present[i]], field.IsAngle);
            }

            DropNonFinite(deviations, weights);

            for (int j = i; j < components; j++)
            {
                if (NoiseColumn(plan, i, j) is int column)
                {
                    DropNonFinite(scratch[column][..lanes], weights);
                }
            }
        }

        return weights;
    }

    // A point at which the sensor fails has no weight, as it would have none after an update.
    private void ReplaceFaultsByWeights(KernelPlan plan, int block, Span<double> faults)
    {
        ReadOnlySpan<double> weights = cloud.Weights.Linear(block);
        for (int lane = 0; lane < faults.Length; lane++)
        {
            int fault = (int)faults[lane];
            if (fault != 0 && weights[lane] > 0)
            {
                lost.Add(plan, block, fault, output: -1);
            }

            faults[lane] = fault == 0 ? weights[lane] : 0;
        }
    }

    private void SumBlock(KernelPlan plan, int block, Columns scratch, ReadOnlySpan<double> weights)
    {
        Span<double> sums = totals.Of(block);
        sums[WeightSum] = BlockLoops.Best.Sum(weights);

        int secondMomentSum = FirstSecondMomentSum;
        for (int i = 0; i < components; i++)
        {
            Span<double> deviations = scratch[present[i]];
            sums[FirstDeviationSum + i] = BlockLoops.Best.WeightedSum(weights, deviations, 0);

            for (int j = i; j < components; j++)
            {
                double spread = BlockLoops.Best.WeightedProduct(weights, deviations, scratch[present[j]]);
                double noise = NoiseColumn(plan, i, j) is int column
                    ? BlockLoops.Best.WeightedSum(weights, scratch[column], 0)
                    : 0;
                sums[secondMomentSum] = spread + noise;
                secondMomentSum++;
            }
        }
    }

    /// <summary>The scratch column that holds the noise covariance of two components; null if it is 0.</summary>
    private int? NoiseColumn(KernelPlan plan, int i, int j)
    {
        int outputs = plan.Method.Outputs.Length;
        int entry = plan.NoiseEntries.AsSpan().BinarySearch(Dense.PackedIndex(present[i], present[j], outputs));
        return entry < 0 ? null : outputs + entry;
    }

    private void PredictAndSum<TKernel>(KernelPlan plan, scoped in TKernel kernel, int block, int thread)
        where TKernel : IKernel, allows ref struct
    {
        Columns scratch = cloud.Scratch(thread);
        kernel.Run(cloud.KernelBlock(cloud.Current, block, scratch));

        Span<double> weights = SubtractPivot(plan, block, scratch);
        SumBlock(plan, block, scratch, weights);
    }

    private ref struct SumPass<TKernel>(PredictedReading owner, KernelPlan plan, TKernel kernel) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private TKernel kernel = kernel;

        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref owner);
            handoff.Share(ref plan);
            handoff.ShareGenerated(ref kernel);
        }

        public void Run(int block, int thread) => owner.PredictAndSum(plan, in kernel, block, thread);
    }
}
