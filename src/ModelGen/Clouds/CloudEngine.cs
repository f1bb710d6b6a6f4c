using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>A posterior that is a set of weighted points, particles or cells, and the update that weighs them by a kernel.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class CloudEngine : Estimator
{
    // What the runtime itself spends on a point, and the least work that repays a thread, in a kernel's operations.
    private const int OverheadCost = 100;
    private const int CostPerThread = 1_000_000;

    private readonly PredictedReading predictedReading;
    private Gate.Quantiles quantiles;

    private protected CloudEngine(KernelPlan[] plans, int count, int columns, int maxThreads)
        : base(plans[0].Method.Outputs)
    {
        long work = (long)count * (OverheadCost + plans.Max(plan => plan.Cost));
        Cloud = new Cloud(
            columns,
            count,
            Math.Max(Fields.Length + 1, plans.Max(plan => plan.ScratchColumns)),
            (int)Math.Clamp(work / CostPerThread, 1, maxThreads)
        );
        Moments = new CloudMoments(Cloud, Fields);
        Casualties = new Casualties(Cloud.Blocks);
        predictedReading = new PredictedReading(
            Cloud,
            plans.Where(plan => plan.Outputs > 1).Select(plan => plan.Method.Outputs.Length).DefaultIfEmpty().Max()
        );
    }

    internal Cloud Cloud { get; }

    internal long LostPoints { get; private protected set; }

    internal override ReadOnlySpan<double> Mean => Moments.Mean;

    internal override double LogLikelihood => LogLikelihoodSoFar;

    private protected double LogLikelihoodSoFar { get; set; }

    private protected CloudMoments Moments { get; }

    private protected Casualties Casualties { get; }

    private protected Weights Weights => Cloud.Weights;

    /// <summary>The squared Mahalanobis distance of a reading from the cloud's prediction; NaN if nothing needs it.</summary>
    public double Distance<TKernel>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped ReadOnlySpan<double> reading,
        Gate gate
    )
        where TKernel : IKernel, allows ref struct =>
        gate.IsOpen || Readings.CountPresent(reading) == 0
            ? double.NaN
            : predictedReading.Distance(plan, kernel, reading);

    /// <summary>Weighs the points by a likelihood kernel, or only scores it. A log-likelihood sensor has no reading.</summary>
    public UpdateResult Update<TKernel>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped ReadOnlySpan<double> reading,
        Gate gate,
        double nis,
        bool apply
    )
        where TKernel : IKernel, allows ref struct
    {
        if (IsMissing(reading))
        {
            return UpdateResult.Missing;
        }

        BeginWeighing();
        var pass = new WeighPass<TKernel>(this, plan, kernel);
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        UpdateResult result = Judge(FinishWeighing(plan, Weights), reading, gate, nis);
        if (apply && result.IsAccepted)
        {
            Moments.FinishUpdate();
            Commit(result, plan.Targets > 0);
        }

        return result;
    }

    internal override double Covariance(int row, int column) => Moments.Covariance(row, column);

    internal override void Transfer(ref Archive archive)
    {
        (LogLikelihoodSoFar, LostPoints) = (archive.Log(LogLikelihoodSoFar), archive.Integer(LostPoints));
        Weights.Transfer(ref archive);
        (archive.IsReading ? Moments : null)?.Forget();
    }

    /// <summary>Whether a point holds only the mean of a field, and not a draw of it.</summary>
    internal virtual bool IsMarginalized(int field) => false;

    private protected static bool IsMissing(ReadOnlySpan<double> reading) =>
        !reading.IsEmpty && Readings.CountPresent(reading) == 0;

    private protected void BeginWeighing()
    {
        Casualties.Clear();
        Weights.BeginStaging();
        Moments.BeginUpdate();
    }

    /// <summary>The log of the total of staged weights. It throws if the model failed on every point.</summary>
    private protected double FinishWeighing(KernelPlan plan, Weights staged) =>
        staged.FinishStaging() is var total && double.IsNegativeInfinity(total) && !Casualties.AnySound
            ? throw Casualties.AllLost(plan)
            : total;

    private protected UpdateResult Judge(double logLikelihood, ReadOnlySpan<double> reading, Gate gate, double nis)
    {
        int present = Readings.CountPresent(reading);
        UpdateStatus status =
            gate.Rejects(nis, present, ref quantiles) ? UpdateStatus.Gated
            : double.IsNegativeInfinity(logLikelihood) ? UpdateStatus.Impossible
            : UpdateResult.StatusOf(present, reading.Length);
        return new UpdateResult(status, nis, logLikelihood);
    }

    /// <summary>Makes the staged weights current, and with them the next points if the update wrote those.</summary>
    private protected virtual void Commit(UpdateResult result, bool movedPoints)
    {
        Weights.Commit();
        LogLikelihoodSoFar += result.LogLikelihood;
        LostPoints += Casualties.AnyTrouble ? Casualties.Lost : 0;
        if (movedPoints)
        {
            Advance();
        }
    }

    private protected virtual void Advance()
    {
        Cloud.PadNext();
        Cloud.Advance();
        Moments.Forget();
    }

    /// <summary>Stages one block of log weights: previous + offset + the kernel's first further output.</summary>
    /// <remarks>The offset normalises the previous weights, so the new total is the likelihood and never drifts.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected void StageWeights(
        KernelPlan plan,
        int block,
        Columns scratch,
        ReadOnlySpan<double> previous,
        double offset
    )
    {
        int count = Cloud.CountIn(block);
        Span<double> logs = Cloud.Lanes(Weights.NextLogs, block),
            terms = scratch[plan.FirstOutput][..logs.Length];
        terms[count..].Fill(double.NegativeInfinity);
        double largest = BlockLoops.Best.AddLogWeights(logs, terms, previous, offset);
        if (double.IsFinite(largest) && !Casualties.HasFaults(plan, scratch, logs.Length))
        {
            Weights.Stage(block, largest);
            return;
        }

        for (int lane = 0; lane < count; lane++)
        {
            int fault = Casualties.FaultAt(plan, scratch, lane);
            bool wasAlive = previous.IsEmpty || previous[lane] > double.NegativeInfinity,
                isSound = fault == 0 && logs[lane] < double.PositiveInfinity;
            if (wasAlive && !isSound)
            {
                Casualties.Add(plan, block, fault, -1);
            }
            else if (wasAlive)
            {
                Casualties.AnySound = true;
            }

            logs[lane] = isSound ? logs[lane] : double.NegativeInfinity;
        }

        Weights.Stage(block);
    }

    // A point that an update moves to NaN stays where it was, and fails.
    private void KeepFinite(KernelPlan plan, int block, Columns scratch)
    {
        for (int column = 0; column < plan.Targets; column++)
        {
            Span<double> values = Cloud.Lanes(Cloud.Next[column], block);
            for (int lane = BlockLoops.Best.AllFinite(values) ? values.Length : 0; lane < values.Length; lane++)
            {
                if (!double.IsFinite(values[lane]))
                {
                    (values[lane], scratch[plan.FirstOutput][lane]) = (
                        Cloud.Lanes(Cloud.Current[column], block)[lane],
                        double.NaN
                    );
                }
            }
        }
    }

    private readonly ref struct WeighPass<TKernel>(CloudEngine engine, KernelPlan plan, TKernel kernel) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private readonly TKernel kernel = kernel;

        public void Run(int block, int member)
        {
            (Cloud cloud, Weights weights, Columns scratch) = (
                engine.Cloud,
                engine.Weights,
                engine.Cloud.Scratch(member)
            );
            kernel.Run(
                new Block(cloud.Current, cloud.Next, scratch, block * BlockLayout.Size, cloud.CountIn(block))
                {
                    Ahead = cloud.After(block, cloud.Current),
                }
            );
            engine.KeepFinite(plan, block, scratch);
            engine.StageWeights(
                plan,
                block,
                scratch,
                weights.AreEqual ? default : cloud.Lanes(weights.Logs, block),
                -weights.LogTotal
            );
            if (engine.Moments.IsMeanExpected && plan.Targets == 0)
            {
                engine.Moments.SumForMean(block, weights.Staged(block));
            }
        }
    }
}
