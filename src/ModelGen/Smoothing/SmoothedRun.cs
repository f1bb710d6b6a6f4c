using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Smooths a recorded run backwards, only as far as it is asked to, and starts again after any change. The means cost
/// far less than the covariances, and do not wait for them.
/// </summary>
internal sealed class SmoothedRun(KalmanEngine engine, RunRecord run)
{
    private readonly StepStore steps = run.Steps;
    private readonly int states = engine.Size;
    private readonly int moments = engine.MomentCount;
    private readonly BackwardPass onFactors = new(engine.Fields, run.Weights);
    private readonly FactoredMomentStep shrunkStep = new(run.Layout, run.Weights);
    private readonly double[] scratch = new double[engine.MomentCount];

    // What has been smoothed is for this revision of the engine.
    private long revision = -1;
    private long meansDownTo;
    private long covariancesDownTo;

    // Whether the backward pass holds a factor of the latest smoothed covariance.
    private bool hasFactor;

    /// <summary>The mean of a step given all readings so far.</summary>
    [MethodImpl(Dense.Kernel)]
    public ReadOnlySpan<double> Mean(long step)
    {
        if (revision != engine.Revision || step < run.First || step > run.Last)
        {
            Restart(step);
        }

        ReadOnlySpan<double> later = Smoothed(Math.Max(step, meansDownTo));
        while (meansDownTo > step)
        {
            meansDownTo--;
            later = SmoothMean(meansDownTo, later);
        }

        return later[..states];
    }

    /// <summary>The upper triangle of its covariance.</summary>
    [MethodImpl(Dense.Kernel)]
    public ReadOnlySpan<double> Covariance(long step)
    {
        if (revision != engine.Revision || step < meansDownTo || step > run.Last)
        {
            Mean(step);
        }

        ReadOnlySpan<double> later = Smoothed(Math.Max(step, covariancesDownTo));
        while (covariancesDownTo > step)
        {
            covariancesDownTo--;
            later = SmoothCovariance(covariancesDownTo, later);
        }

        return later[states..moments];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Smoothed(long step) =>
        step == run.Last ? engine.Current(moments) : steps.RecordOf(step);

    private bool IsOnMoments(long step) => step < run.Last && steps.SlotOf(step).Equations is not null;

    // Attaching or detaching an observer changes the revision too.
    private void Restart(long step)
    {
        run.RequireAttached();
        if (step < run.First || step > run.Last)
        {
            string held = $"The smoother holds steps {run.First} to {run.Last}.";
            throw new ArgumentOutOfRangeException(nameof(step), step, held);
        }

        // This throws if the filter has no estimate yet.
        _ = engine.Mean;
        if (run.Last > 0)
        {
            run.Close();
            onFactors.Start();
        }

        revision = engine.Revision;
        meansDownTo = run.Last;
        covariancesDownTo = run.Last;
        hasFactor = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> SmoothMean(long step, ReadOnlySpan<double> later)
    {
        Span<double> record = steps.RecordOf(step);
        ref StepStore.Slot slot = ref steps.SlotOf(step);
        if (slot.Equations is not { } equations)
        {
            SmoothMeanOnFactors(step, record, later);
            return record;
        }

        if (!slot.HasGain)
        {
            equations.FinishGain(record);
            slot.HasGain = true;
        }

        equations.SmoothMean(record, later);
        return record;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> SmoothCovariance(long step, ReadOnlySpan<double> later)
    {
        Span<double> record = steps.RecordOf(step);
        bool isOnMoments = steps.SlotOf(step).Equations?.TrySmoothCovariance(record, later, scratch) == true;
        if (!isOnMoments)
        {
            SmoothCovarianceOnFactors(step, record);
        }

        hasFactor = !isOnMoments;
        return record;
    }

    private void SmoothMeanOnFactors(long step, Span<double> record, ReadOnlySpan<double> later)
    {
        if (IsOnMoments(step + 1))
        {
            onFactors.ResumeMean(steps.FactorsOf(step + 1), later);
        }

        onFactors.MoveMeanTo(steps.FactorsOf(step), record);
    }

    private void SmoothCovarianceOnFactors(long step, Span<double> record)
    {
        if (IsOnMoments(step))
        {
            FindFactor(step + 1);
            shrunkStep.MoveBack(record, steps.SlotOf(step).Draws, onFactors.StateFactor);
            onFactors.WriteCovariance(record[states..moments]);
            return;
        }

        if (IsOnMoments(step + 1))
        {
            FindFactor(step + 1);
            onFactors.ResumeCovariance(steps.FactorsOf(step + 1));
        }

        onFactors.MoveCovarianceTo(steps.FactorsOf(step), record[..moments]);
    }

    private void FindFactor(long step)
    {
        if (step == run.Last)
        {
            run.CopyFactorTo(onFactors.StateFactor);
        }
        else if (!hasFactor)
        {
            shrunkStep.Factor(Smoothed(step)[states..moments], onFactors.StateFactor);
        }
    }
}
