using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Audits a filter of weighted points. It runs each step's own kernel again on a few of the points that the step
/// started from, and the user's method at the same points.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class CloudAuditor : StepAuditor
{
    // Log weights or sample sizes that differ by less than this share differ only by rounding.
    private const double Unchanged = 1e-12;

    private readonly CloudEngine engine;
    private double priorSampleSize;

    // Whether a reading of this update has been accepted. A batch's readings all leave the one posterior.
    private bool hasJudgedPosterior;

    private protected CloudAuditor(CloudEngine engine)
        : base(engine)
    {
        this.engine = engine;
        Cloud = engine.Cloud;
        Trial = new TrialBlock(Cloud.Current.Count, BlockLayout.Granule);
    }

    private protected Cloud Cloud { get; }

    private protected TrialBlock Trial { get; }

    /// <summary>Some points from before the step, with all their columns: one for each lane of the trial.</summary>
    private protected double[][] Points { get; private set; } = [];

    /// <summary>Checks the update that has just been made, given its likelihood kernel.</summary>
    public void CheckUpdate<TKernel, TMethod>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped TMethod method,
        scoped ReadOnlySpan<double> reading,
        UpdateResult result
    )
        where TKernel : IKernel, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        if (result.Status == UpdateStatus.Missing)
        {
            return;
        }

        PlainMethod sensor = PlainMethod.Borrow(plan.Method, Fields, ref method);
        Agreement agreement = CheckRepeats(sensor);
        Trial.Load(Points);
        if (Trial.TryRun(plan, ref kernel))
        {
            CheckLikelihoods(plan, sensor, agreement, [.. reading]);
            if (result.IsAccepted && agreement.Holds)
            {
                CheckTeaching(plan, sensor);
            }
        }

        CheckPosterior(sensor, result);
    }

    /// <summary>Takes the ordinary update with a batch, and checks the sensor at each of its readings.</summary>
    internal UpdateResult UpdateBatch<TBatch>(
        KernelPlan plan,
        scoped TBatch batch,
        int count,
        Gate gate,
        scoped Span<UpdateResult> results
    )
        where TBatch : ICloudBatch, allows ref struct
    {
        using AuditPause pause = BeginStep();
        results = results.IsEmpty ? new UpdateResult[count] : results;
        UpdateResult joint = engine.UpdateBatch(plan, batch, count, gate, results);

        using AuditLog.Batch symptoms = Log.BeginBatch();
        for (int index = 0; index < count; index++)
        {
            batch.Check(index, results[index]);
        }

        return joint;
    }

    /// <summary>Looks for a collapse, once in an update that has been applied.</summary>
    private protected void CheckPosterior(PlainMethod sensor, UpdateResult result)
    {
        if (result.IsAccepted && !hasJudgedPosterior)
        {
            hasJudgedPosterior = true;
            CheckCollapse(sensor);
        }
    }

    private protected override void RememberPrior()
    {
        hasJudgedPosterior = false;
        Points = PointSample.Rows(Cloud, Trial.Lanes);
        priorSampleSize = Cloud.Weights.EffectiveSampleSize;
    }

    /// <summary>Checks that enough points hold the posterior, after a reading has been applied.</summary>
    private protected abstract void CheckCollapse(PlainMethod sensor);

    /// <summary>The state of one of the <see cref="Points"/>.</summary>
    private protected double[] StateIn(int lane) => Points[lane][..Fields.Length];

    /// <summary>The lanes of the trial in which the kernel gave a result.</summary>
    private protected IEnumerable<int> SoundLanes(KernelPlan plan) =>
        Enumerable.Range(0, Trial.Lanes).Where(lane => !Trial.HasFailed(plan, lane));

    private protected Agreement CheckRepeats(PlainMethod method)
    {
        var agreement = new Agreement(method, Log);
        if (agreement.Holds)
        {
            agreement.CheckRepeats(StateIn(0), elsewhere: StateIn(Trial.Lanes - 1));
        }

        return agreement;
    }

    private void CheckLikelihoods(KernelPlan plan, PlainMethod sensor, Agreement agreement, double[] reading)
    {
        // A log-likelihood sensor has no reading, and is its own density.
        PlainResult? Plain(double[] state) =>
            reading.Length == 0
                ? PlainResult.Exactly(sensor.Run(state, Noise.None))
                : PlainDensity.Of(sensor, state, reading);

        foreach (int lane in SoundLanes(plan))
        {
            agreement.CheckLogDensity(StateIn(lane), Trial.Outputs(plan, lane, count: 1)[0], Plain);
        }
    }

    // The trial may have missed the few points that a reading favours, but the sample size has not.
    private void CheckTeaching(KernelPlan plan, PlainMethod sensor)
    {
        static bool AreSame(double a, double b) => Math.Abs(a - b) <= Unchanged * Math.Abs(a);
        double[] logLikelihoods = [.. SoundLanes(plan).Select(lane => Trial.Outputs(plan, lane, count: 1)[0])];
        bool areAlike = logLikelihoods.All(each => AreSame(logLikelihoods[0], each));
        if (!areAlike || !AreSame(priorSampleSize, Cloud.Weights.EffectiveSampleSize))
        {
            Idle.NoteUseful(sensor);
            return;
        }

        bool IsKnown(int field) => Points.All(point => point[field] == Points[0][field]);
        Idle.NoteIdle(sensor, StateIn(0), [.. Enumerable.Range(0, Fields.Length).Select(IsKnown)]);
    }
}
