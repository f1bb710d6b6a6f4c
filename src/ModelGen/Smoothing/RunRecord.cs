using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The steps of a run, as the Rauch–Tung–Striebel smoother needs them. A well-conditioned step is kept as moments and a
/// gain, which needs nothing from its updates. Through any other, the <see cref="ForwardPass"/> follows the filter.
/// </summary>
internal sealed class RunRecord : IKalmanObserver
{
    private readonly KalmanEngine engine;
    private readonly int? lag;
    private readonly bool isDiffuse;
    private readonly MomentRecord layout;
    private readonly SmoothingLoops loops;
    private readonly ForwardPass forward;

    private bool isFollowing;

    // Whether the forward pass has started for the latest reading, and will follow if that is applied.
    private bool isReady;

    // The filter that is taking in a batch, if one is.
    private CorrectionFilter? batch;

    /// <param name="engine">The filter.</param>
    /// <param name="lag">How many steps before the current one to keep; null for all.</param>
    /// <param name="isDiffuse">Whether to keep the steps before the filter has an estimate.</param>
    public RunRecord(KalmanEngine engine, int? lag, bool isDiffuse)
    {
        this.engine = engine;
        this.lag = lag;
        this.isDiffuse = isDiffuse;
        Weights = isDiffuse ? 2 * engine.Size : engine.Size;
        layout = new MomentRecord(engine.Size, engine.MostDraws);
        Steps = new StepStore(layout, Weights, lag);
        loops = new SmoothingLoops(engine.Fields, layout);
        forward = new ForwardPass(engine, Weights);
    }

    public long First => lag is int kept ? Math.Max(0, Last - kept) : 0;

    public long Last { get; private set; }

    public bool NeedsUpdates => isFollowing;

    /// <summary>How many weights a step on factors has.</summary>
    public int Weights { get; }

    public MomentRecord Layout => layout;

    public StepStore Steps { get; }

    /// <summary>Throws if the filter no longer reports to this.</summary>
    public RunRecord RequireAttached() =>
        engine.Observers.Contains(this)
            ? this
            : throw new ObjectDisposedException(
                nameof(Smoother<>),
                "The smoother has been disposed, or replaced by another."
            );

    public void OnRestart()
    {
        Last = 0;
        SetFollowing(false);
    }

    /// <summary>Records a transition from the engine's current moments to its next.</summary>
    [MethodImpl(Dense.Kernel)]
    public void OnPredict(Linearization transition, StepEquations? equations)
    {
        bool hasMoments = engine.HasMoments;
        if (!hasMoments && !isDiffuse)
        {
            return;
        }

        Steps.Include(Last);
        SmoothingEquations onMoments = equations?.Smoothing ?? loops;
        bool isOnMoments = hasMoments && TryRecordMoments(transition, onMoments);
        if (!isOnMoments || isFollowing)
        {
            isOnMoments = RecordFactors(transition, canLeave: isOnMoments);
        }

        ref StepStore.Slot slot = ref Steps.SlotOf(Last);
        slot.Equations = isOnMoments ? onMoments : null;
        slot.Draws = transition.Draws;
        slot.HasGain = false;
        Last++;
    }

    public void OnAdjust(ReadOnlySpan<double> mean, ReadOnlySpan<double> factor)
    {
        if (isFollowing)
        {
            forward.Adjust(mean, factor);
        }
    }

    // The forward pass starts before a sharp reading, after which a plain covariance may have lost digits.
    public void OnInnovation(
        Linearization sensor,
        Innovation innovation,
        ReadOnlySpan<double> reading,
        ReadOnlySpan<double> offset
    )
    {
        if (batch is null)
        {
            Prepare(innovation.IsSharp);
        }
    }

    public void OnUpdate(Signature sensor, Innovation innovation, UpdateResult result, Gate gate)
    {
        if ((isFollowing || isReady) && result.IsAccepted)
        {
            SetFollowing(true);
            forward.Absorb(innovation, batch is null ? default : batch.MeanBefore);
            if (batch is null)
            {
                forward.FollowMean();
            }
        }
    }

    public void OnBatchStart(CorrectionFilter running)
    {
        batch = running;
        Prepare(running.WasSharp);
    }

    public void OnBatchEnd()
    {
        batch = null;
        if (isFollowing)
        {
            forward.FollowMean();
        }
    }

    /// <summary>Completes the record of the step before the current one, as far as the readings have gone.</summary>
    public void Close()
    {
        if (Steps.SlotOf(Last - 1).Equations is null)
        {
            forward.WriteLink(Steps.FactorsOf(Last - 1));
        }
    }

    /// <summary>
    /// Writes the best factor that there is of the current covariance, into a matrix's first columns.
    /// </summary>
    public void CopyFactorTo(ColumnMatrix columns)
    {
        if (!isFollowing)
        {
            forward.Start();
        }

        forward.CopyStateFactorTo(columns);
    }

    private void Prepare(bool isSharp)
    {
        isReady = !isFollowing && (engine.HasMoments ? isSharp : isDiffuse);
        if (isReady)
        {
            forward.Start();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryRecordMoments(Linearization transition, SmoothingEquations equations)
    {
        Span<double> record = Steps.RecordOf(Last);
        SmallSpans.Copy(engine.Current(layout.Moments), layout.Filtered(record));
        SmallSpans.Copy(engine.Next(layout.Moments), layout.Predicted(record));
        SmallSpans.Copy(transition.Jacobian, layout.Jacobian(record));
        SmallSpans.Copy(transition.NoiseJacobian, layout.NoiseJacobian(record, transition.Draws));
        return equations.TryBeginGain(record);
    }

    /// <summary>Moves the forward pass through a transition, or ends it and returns true.</summary>
    private bool RecordFactors(Linearization transition, bool canLeave)
    {
        // With a lag of one, the step before has the same slot, which this step has not yet taken.
        bool followsFactors = Last > 0 && Steps.SlotOf(Last - 1).Equations is null;
        if (!isFollowing)
        {
            forward.Start();
            SetFollowing(true);
        }

        if (followsFactors)
        {
            forward.WriteLink(Steps.FactorsOf(Last - 1));
        }

        if (!canLeave || !forward.AgreesWithEngine())
        {
            forward.Predict(transition, Steps.FactorsOf(Last));
            return false;
        }

        // The step before is linked to this one's weights.
        if (followsFactors)
        {
            forward.WriteLoadings(Steps.FactorsOf(Last));
        }

        SetFollowing(false);
        return true;
    }

    private void SetFollowing(bool value)
    {
        if (isFollowing != value)
        {
            isFollowing = value;
            engine.ChoosePath();
        }
    }
}
