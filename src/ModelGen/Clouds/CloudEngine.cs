using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// A posterior that is a set of weighted points, particles or cells, and the update that weighs them by a kernel.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract partial class CloudEngine : Estimator
{
    // What the runtime itself spends on a point, and the least work that repays a thread, in a kernel's operations.
    private const int OverheadCost = 100;
    private const int CostPerThread = 1_000_000;

    private readonly PredictedReading predictedReading;
    private readonly ForecastMoments forecast;
    private readonly JointLikelihood joint;
    private Gate.Quantiles quantiles;

    private protected CloudEngine(KernelPlan[] plans, int count, int columns, int maxThreads)
        : base(plans[0].Method.Outputs)
    {
        int scratchColumns = Math.Max(Fields.Length + 1, plans.Max(plan => plan.ScratchColumns));
        int threads = UsefulThreads(plans, count, maxThreads);
        Cloud = new Cloud(columns, count, scratchColumns, threads);

        Moments = new CloudMoments(Cloud, Fields);
        LostInPass = new LostParticles(Cloud.Blocks);
        Reweighting = new Reweighting(Cloud, Moments, LostInPass);
        joint = new JointLikelihood(Cloud, Reweighting, LostInPass);
        int mostComponents = CloudMemory.MostReadingComponents(plans);
        predictedReading = new PredictedReading(Cloud, LostInPass, mostComponents);
        forecast = new ForecastMoments(mostComponents);
    }

    internal Cloud Cloud { get; }

    /// <summary>How many points have been lost since the last reset.</summary>
    internal long LostPoints { get; private protected set; }

    internal override ReadOnlySpan<double> Mean => Moments.Mean;

    internal override double LogLikelihood => LogLikelihoodSoFar;

    private protected double LogLikelihoodSoFar { get; set; }

    private protected CloudMoments Moments { get; }

    private protected LostParticles LostInPass { get; }

    private protected Reweighting Reweighting { get; }

    private protected Weights Weights => Cloud.Weights;

    /// <summary>
    /// The squared Mahalanobis distance of a reading from the cloud's prediction; NaN if nothing needs it.
    /// </summary>
    public double Distance<TKernel>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped ReadOnlySpan<double> reading,
        Gate gate
    )
        where TKernel : IKernel, allows ref struct
    {
        if (gate.IsOpen || Readings.CountPresent(reading) == 0)
        {
            return double.NaN;
        }

        Cloud.ThrowIfInterrupted();
        return predictedReading.Distance(plan, kernel, reading);
    }

    /// <summary>
    /// Weighs the points by a likelihood kernel, or only scores it. A log-likelihood sensor has no reading.
    /// </summary>
    public UpdateResult Update<TKernel>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped ReadOnlySpan<double> reading,
        Gate gate,
        double nis,
        Weighing weighing
    )
        where TKernel : IKernel, allows ref struct
    {
        if (IsMissing(reading))
        {
            return UpdateResult.Missing;
        }

        if (weighing is not (Weighing.Apply or Weighing.Score))
        {
            return WeighInBatch(plan, kernel, reading, gate, nis, weighing);
        }

        ThrowIfInterrupted(gate);
        double logLikelihood = Reweighting.Weigh(plan, kernel);
        UpdateResult result = ResultOf(logLikelihood, reading, gate, nis);
        if (weighing == Weighing.Apply && result.IsAccepted)
        {
            Moments.FinishUpdate();
            Commit(result, movedPoints: plan.Targets > 0);
        }

        return result;
    }

    /// <summary>Gives the means of a sensor's next reading, and then its standard deviations.</summary>
    /// <param name="plan">The kernel's plan.</param>
    /// <param name="kernel">Gives the reading's moments at each point.</param>
    /// <param name="covariance">Gets the covariance, unless it is empty.</param>
    /// <param name="means">Gets the means, unless it is empty.</param>
    public ReadOnlySpan<double> Forecast<TKernel>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped Span<double> covariance,
        scoped Span<double> means
    )
        where TKernel : IKernel, allows ref struct
    {
        forecast.Begin(plan.Method, covariance, means);
        Cloud.ThrowIfInterrupted();
        predictedReading.Forecast(plan, kernel, forecast);
        return forecast.Finish(covariance, means);
    }

    internal override double Covariance(int row, int column) => Moments.Covariance(row, column);

    internal override void Transfer(ref Archive archive)
    {
        LogLikelihoodSoFar = archive.Log(LogLikelihoodSoFar);
        LostPoints = archive.Integer(LostPoints);
        Weights.Transfer(ref archive);

        if (archive.IsReading)
        {
            Moments.Invalidate();
            ActiveAuditor?.OnRestart();
        }
    }

    /// <summary>Whether a point holds only the mean of a field, and not a draw of it.</summary>
    internal virtual bool IsMarginalized(int field) => false;

    private protected static bool IsMissing(ReadOnlySpan<double> reading) =>
        !reading.IsEmpty && Readings.CountPresent(reading) == 0;

    /// <summary>
    /// An update looks for an interrupt only once, so that frequent ones cannot stop it for ever. With a gate, that was
    /// in <see cref="Distance"/>.
    /// </summary>
    private protected void ThrowIfInterrupted(Gate gate)
    {
        if (gate.IsOpen)
        {
            Cloud.ThrowIfInterrupted();
        }
    }

    private protected UpdateResult ResultOf(double logLikelihood, ReadOnlySpan<double> reading, Gate gate, double nis)
    {
        int present = Readings.CountPresent(reading);
        if (gate.Rejects(nis, present, ref quantiles))
        {
            return new UpdateResult(UpdateStatus.Gated, nis, logLikelihood);
        }

        if (double.IsNegativeInfinity(logLikelihood))
        {
            return new UpdateResult(UpdateStatus.Impossible, nis, logLikelihood);
        }

        return new UpdateResult(UpdateResult.StatusOf(present, reading.Length), nis, logLikelihood);
    }

    /// <summary>Makes the staged weights current, and with them the next points if the update wrote those.</summary>
    private protected virtual void Commit(UpdateResult result, bool movedPoints)
    {
        Weights.Commit();
        LogLikelihoodSoFar += result.LogLikelihood;
        LostPoints += LostInPass.Count;

        if (movedPoints)
        {
            Advance();
        }
    }

    /// <summary>Makes the next points current.</summary>
    private protected virtual void Advance()
    {
        Cloud.PadNext();
        Cloud.Advance();
        Moments.Invalidate();
    }

    private static int UsefulThreads(KernelPlan[] plans, int count, int maxThreads)
    {
        int costPerPoint = OverheadCost + plans.Max(plan => plan.Cost);
        long costPerStep = (long)count * costPerPoint;
        return (int)Math.Clamp(costPerStep / CostPerThread, 1, maxThreads);
    }
}
