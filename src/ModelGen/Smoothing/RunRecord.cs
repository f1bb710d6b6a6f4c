using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The steps of a run, as the Rauch–Tung–Striebel smoother needs them.</summary>
internal sealed class RunRecord : IKalmanObserver
{
    private const long NothingSmoothed = long.MaxValue;

    // A step's object, its array's header and its place in the list.
    private const int StepOverheadBytes = 64;

    private readonly KalmanEngine engine;
    private readonly int? lag;
    private readonly bool isDiffuse;
    private readonly int weights;
    private readonly ForwardPass forward;
    private readonly BackwardPass backward;

    // With a lag, this is a ring.
    private readonly List<StepRecord> steps = [];
    private long transitions;

    // The forward pass starts before the first reading, after which a plain covariance may have lost digits.
    private bool isFollowing;

    // The backward pass goes only as far as it has been asked to, and starts again after any change. The means cost
    // far less than the covariances, and do not wait for them.
    private long smoothedDownTo = NothingSmoothed;
    private long covariancesDownTo;

    /// <param name="engine">The filter.</param>
    /// <param name="lag">How many steps before the current one to keep; null for all.</param>
    /// <param name="isDiffuse">Whether to keep the steps before the filter has an estimate.</param>
    public RunRecord(KalmanEngine engine, int? lag, bool isDiffuse)
    {
        this.engine = engine;
        this.lag = lag;
        this.isDiffuse = isDiffuse;
        weights = isDiffuse ? 2 * engine.Size : engine.Size;
        forward = new ForwardPass(engine, weights);
        backward = new BackwardPass(engine.Fields, weights);
        if (lag is int kept)
        {
            Reserve(kept);
        }
    }

    public long First => lag is int kept ? Math.Max(0, transitions - kept) : 0;

    public long Last => transitions;

    public void OnRestart()
    {
        transitions = 0;
        isFollowing = false;
        smoothedDownTo = NothingSmoothed;
    }

    /// <summary>Records a transition from the engine's current moments to its next.</summary>
    public void OnPredict(Linearization transition)
    {
        if (!TryFollow())
        {
            return;
        }

        if (lag is null && steps.Count == transitions)
        {
            steps.Add(new StepRecord(engine.Size, weights));
        }

        if (transitions > 0)
        {
            forward.WriteLink(StepAt(transitions - 1));
        }

        forward.Predict(transition, StepAt(transitions));
        transitions++;
        smoothedDownTo = NothingSmoothed;
    }

    public void OnAdjust(ReadOnlySpan<double> mean, ReadOnlySpan<double> factor)
    {
        if (isFollowing)
        {
            forward.Adjust(mean, factor);
            smoothedDownTo = NothingSmoothed;
        }
    }

    public void OnInnovation(Linearization sensor, ReadOnlySpan<double> reading, ReadOnlySpan<double> offset) =>
        TryFollow();

    public void OnUpdate(Signature sensor, Innovation innovation, UpdateResult result, Gate gate)
    {
        if (isFollowing && result.IsAccepted)
        {
            forward.Update(innovation);
            smoothedDownTo = NothingSmoothed;
        }
    }

    /// <summary>The mean of a step given all readings so far.</summary>
    public ReadOnlySpan<double> SmoothedMean(long step)
    {
        if (step < First || step > Last)
        {
            throw new ArgumentOutOfRangeException(nameof(step), step, $"The smoother holds steps {First} to {Last}.");
        }

        // This throws if the filter has no estimate yet.
        _ = engine.Mean;
        if (step == Last)
        {
            return engine.Current(engine.Size);
        }

        if (smoothedDownTo > Last)
        {
            forward.WriteLink(StepAt(Last - 1));
            backward.Start();
            smoothedDownTo = Last;
            covariancesDownTo = Last;
        }

        while (smoothedDownTo > step)
        {
            smoothedDownTo--;
            backward.MoveMeanTo(StepAt(smoothedDownTo));
        }

        return StepAt(step).Smoothed[..engine.Size];
    }

    /// <summary>The upper triangle of its covariance.</summary>
    public ReadOnlySpan<double> SmoothedCovariance(long step)
    {
        SmoothedMean(step);
        if (step == Last)
        {
            return engine.Current(engine.MomentCount)[engine.Size..];
        }

        while (covariancesDownTo > step)
        {
            covariancesDownTo--;
            backward.MoveCovarianceTo(StepAt(covariancesDownTo));
        }

        return StepAt(step).Smoothed[engine.Size..];
    }

    private bool TryFollow()
    {
        if (!isFollowing && (isDiffuse || engine.HasMoments))
        {
            forward.Start();
            isFollowing = true;
        }

        return isFollowing;
    }

    private void Reserve(int lag)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lag, 1);
        double stepBytes = (double)StepRecord.Length(engine.Size, weights) * sizeof(double) + StepOverheadBytes;
        Require.Memory(lag * stepBytes, FormattableString.Invariant($"A lag of {lag:N0} steps"), nameof(lag));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(lag, Array.MaxLength);

        steps.Capacity = lag;
        while (steps.Count < lag)
        {
            steps.Add(new StepRecord(engine.Size, weights));
        }
    }

    private StepRecord StepAt(long step)
    {
        int capacity = lag ?? int.MaxValue;
        return steps[(int)(step % capacity)];
    }
}
