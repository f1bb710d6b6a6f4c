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
    public ReadOnlySpan<double> Mean(long step)
    {
        if (step < run.First || step > run.Last)
        {
            throw OutOfRange(step);
        }

        if (revision != engine.Revision)
        {
            Restart();
        }

        while (meansDownTo > step)
        {
            meansDownTo--;
            SmoothMean(meansDownTo);
        }

        return Smoothed(step)[..states];
    }

    /// <summary>The upper triangle of its covariance.</summary>
    public ReadOnlySpan<double> Covariance(long step)
    {
        Mean(step);
        while (covariancesDownTo > step)
        {
            covariancesDownTo--;
            SmoothCovariance(covariancesDownTo);
        }

        return Smoothed(step)[states..];
    }

    private ArgumentOutOfRangeException OutOfRange(long step) =>
        new(nameof(step), step, $"The smoother holds steps {run.First} to {run.Last}.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Smoothed(long step) =>
        step == run.Last ? engine.Current(moments) : steps.RecordOf(step).AsSpan(0, moments);

    private bool IsOnMoments(long step) => step < run.Last && steps.SlotOf(step).Equations is not null;

    private void Restart()
    {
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
    private void SmoothMean(long step)
    {
        Span<double> record = steps.RecordOf(step);
        if (steps.SlotOf(step).Equations is { } equations)
        {
            equations.SmoothMean(record, Smoothed(step + 1));
            return;
        }

        if (IsOnMoments(step + 1))
        {
            onFactors.ResumeMean(steps.FactorsOf(step + 1), Smoothed(step + 1));
        }

        onFactors.MoveMeanTo(steps.FactorsOf(step), record);
    }

    private void SmoothCovariance(long step)
    {
        Span<double> record = steps.RecordOf(step);
        StepStore.Slot slot = steps.SlotOf(step);
        if (slot.Equations is null)
        {
            if (IsOnMoments(step + 1))
            {
                FindFactor(step + 1);
                onFactors.ResumeCovariance(steps.FactorsOf(step + 1));
            }

            onFactors.MoveCovarianceTo(steps.FactorsOf(step), record[..moments]);
            hasFactor = true;
        }
        else if (slot.Equations.TrySmoothCovariance(record, Smoothed(step + 1), scratch))
        {
            hasFactor = false;
        }
        else
        {
            FindFactor(step + 1);
            shrunkStep.MoveBack(record, slot.Draws, onFactors.StateFactor);
            onFactors.WriteCovariance(record[states..moments]);
            hasFactor = true;
        }
    }

    private void FindFactor(long step)
    {
        if (step == run.Last)
        {
            run.CopyFactorTo(onFactors.StateFactor);
        }
        else if (!hasFactor)
        {
            shrunkStep.Factor(Smoothed(step)[states..], onFactors.StateFactor);
        }
    }
}
