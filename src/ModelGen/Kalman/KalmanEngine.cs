using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// The Kalman filter on a linearised method: by generated algebra where a step is ordinary, and otherwise in loops over
/// dense matrices. Every Gaussian filter is this with another way to linearise, or to hold the covariance.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract partial class KalmanEngine : GaussianEngine
{
    // The methods are the initial one, the transition, and then the sensors.
    private const int FirstSensor = 2;

    // The Kalman gain of the latest component.
    private readonly double[] gain;

    private readonly StepFrame frame;
    private readonly GeneratedSteps generated;

    // Whether generated algebra, and not the form's copy, holds the latest conditioning.
    private bool isConditionedByGenerated;

    private bool updatesAreObserved;

    private protected KalmanEngine(
        Signature[] methods,
        int mostDraws,
        CovarianceKind covariance,
        Linearization? shared = null
    )
        : base(methods)
    {
        int mostOutputs = methods.Max(method => method.Outputs.Length);
        Linearization = shared ?? new Linearization(Size, mostOutputs, mostDraws);
        initial = methods[0];
        transition = methods[1];
        Sensors = methods[FirstSensor..];
        Innovation = new Innovation(Size, mostOutputs, mostDraws);
        MostDraws = mostDraws;
        frame = NewFrame(Linearization);
        Form =
            covariance == CovarianceKind.Full
                ? new JosephForm(this, mostDraws)
                : new SquareRootForm(this, frame, mostDraws, allowsDiffuse: covariance == CovarianceKind.Diffuse);

        ExactReadings = new ExactReadings(Size, mostOutputs);
        generated = new GeneratedSteps(this, Form, Linearization, frame);
        gain = new double[ColumnMatrix.Padded(Size)];
    }

    internal Signature[] Sensors { get; }

    /// <summary>The most numbers that a reading has.</summary>
    internal int MostComponents => Sensors.Select(sensor => sensor.Outputs.Length).DefaultIfEmpty().Max();

    /// <summary>The most columns that the noise of a linearised method has.</summary>
    internal int MostDraws { get; }

    /// <summary>The directions in which nothing is known, if there are any.</summary>
    internal virtual TriangularFactor? Diffuse => null;

    /// <summary>Whether the moments are the whole posterior.</summary>
    internal bool HasMoments => Diffuse is null;

    internal override int FormatVersion => 2;

    internal CovarianceForm Form { get; }

    internal KalmanObservers Observers { get; } = new();

    internal bool UpdatesAreObserved => updatesAreObserved;

    /// <summary>The state whose size sets the rounding of a predicted reading.</summary>
    private protected virtual ReadOnlySpan<double> Magnitudes => Current(Size);

    /// <summary>Whether an update may linearise more than once.</summary>
    private protected virtual bool Iterates => false;

    private protected Linearization Linearization { get; }

    private protected Innovation Innovation { get; }

    private protected ExactReadings ExactReadings { get; }

    /// <summary>How far an update has moved the mean.</summary>
    private protected Span<double> Correction => generated.Correction;

    /// <summary>Reports every step to an observer from now on, in place of any earlier one of its type.</summary>
    internal void Attach(IKalmanObserver observer)
    {
        Observers.Add(observer);
        Revision++;
        ChoosePath();
    }

    internal void Detach(IKalmanObserver observer)
    {
        Observers.Remove(observer);
        Revision++;
        ChoosePath();
    }

    /// <summary>The fused steps of an Ekf do not iterate and tell no observer, so either needs the engine.</summary>
    internal void ChoosePath()
    {
        updatesAreObserved = Observers.AnyNeedsUpdates;
        NeedsDenseSteps = Iterates || updatesAreObserved;
        NeedsDetour = NeedsDenseSteps || IsAudited;
        PredictNeedsDetour = !Observers.All.IsEmpty || IsAudited;
    }

    internal override void DivertSteps(bool toAuditor)
    {
        base.DivertSteps(toAuditor);
        ChoosePath();
    }

    internal override void Reset(GaussianPrior prior)
    {
        Form.Set(prior.Factor);
        WriteNext(prior);
        Restart();
    }

    /// <summary>Replaces the mean of <paramref name="moments"/>, or both, within the same run.</summary>
    internal void Adjust(GaussianPrior moments, bool hasCovariance)
    {
        if (!HasMoments)
        {
            throw new InvalidOperationException(
                "The filter has no estimate to adjust yet. Check HasEstimate first, or use Reset."
            );
        }

        if (hasCovariance)
        {
            Form.Set(moments.Factor);
            Form.ForgetRounding();
            WriteNext(moments);
        }
        else
        {
            Form.Keep();
            Current(MomentCount).CopyTo(Next(MomentCount));
            moments.Mean.CopyTo(Next(Size));
        }

        Observers.ReportAdjust(moments.Mean, hasCovariance ? moments.Factor : default);
        Advance();
    }

    /// <summary>Applies the correction and the covariance that the readings of a batch have led to.</summary>
    internal void ApplyBatch(Signature sensor, KalmanEngine running, double logLikelihood)
    {
        Span<double> posteriorMean = Correction;
        Space.Add(Current(Size), running.Mean, posteriorMean);
        Form.Follow(running.Form);
        WriteNext(sensor, posteriorMean, Form);
        CopyRoundingFrom(running);
        Accept(logLikelihood, determinant: 1);
    }

    /// <inheritdoc cref="CovarianceForm.ForgetRounding"/>
    internal void ForgetRounding()
    {
        ProcessNoise(Size).Clear();
        Form.ForgetRounding();
        ExactReadings.Forget();
    }

    /// <inheritdoc cref="CovarianceForm.WriteSignalCovariance"/>
    internal void WriteSignalCovariance(Linearization sensor, Span<double> signal) =>
        Form.WriteSignalCovariance(sensor, signal);

    internal override void CopyFactorTo(Span<double> factor) => Form.CopyFactorTo(factor);

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        if (archive.IsReading)
        {
            ForgetRounding();
        }

        if (archive.Version == 1)
        {
            TransferVersion1(ref archive);
        }
        else
        {
            archive.Numbers(ProcessNoise(Size), least: 0);
            ExactReadings.Transfer(ref archive);
            Form.Transfer(ref archive);
        }

        if (archive.IsReading)
        {
            ReportRestart();
        }
    }

    /// <summary>Reads what a checkpoint of version 1 has after the moments and the log-likelihood.</summary>
    private protected virtual void TransferVersion1(ref Archive archive) { }

    private protected override void Restart()
    {
        base.Restart();
        ForgetRounding();
        ReportRestart();
    }

    /// <summary>Takes on all that <see cref="ForgetRounding"/> forgets.</summary>
    private protected void CopyRoundingFrom(KalmanEngine source)
    {
        source.ProcessNoise(Size).CopyTo(ProcessNoise(Size));
        Form.CopyRoundingFrom(source.Form);
        ExactReadings.CopyFrom(source.ExactReadings);
    }

    /// <summary>Starts from the linearised initial method.</summary>
    private protected void FinishInitialize()
    {
        Form.Propagate(Linearization, isInitial: true);
        WriteNext(Linearization.Method, Linearization.Value, Form);
        Restart();
    }

    /// <summary>Moves through the linearised transition by its generated algebra, if that step is ordinary.</summary>
    private protected bool TryPredict(StepEquations? equations)
    {
        if (equations is null || !generated.TryPredict(equations))
        {
            return false;
        }

        ConcludePredict(equations);
        return true;
    }

    /// <summary>Moves through it in loops.</summary>
    private protected void FinishPredict(StepEquations? equations)
    {
        Form.Propagate(Linearization, isInitial: false);
        WriteNext(Linearization.Method, Linearization.Value, Form);
        Linearization.WriteNoiseVariances(ProcessNoise(Size));
        ConcludePredict(equations);
    }

    /// <summary>
    /// Conditions on a reading of the linearised sensor by its generated algebra, if that is ordinary.
    /// </summary>
    private protected bool TryCondition(
        StepEquations? equations,
        ReadOnlySpan<double> reading,
        ReadOnlySpan<double> offset = default
    )
    {
        isConditionedByGenerated = equations is not null && generated.TryUpdate(equations, reading, offset);
        return isConditionedByGenerated;
    }

    /// <summary>A field's variance after the latest conditioning.</summary>
    private protected double ConditionedVariance(int field) =>
        isConditionedByGenerated
            ? Next(MomentCount)[Size + Dense.PackedIndex(field, field, Size)]
            : Form.Variance(field);

    /// <summary>Gates and applies what <see cref="TryCondition"/> has found, or only reports it.</summary>
    private protected UpdateResult FinishGeneratedUpdate(
        int present,
        ReadOnlySpan<double> reading,
        Gate gate,
        bool apply,
        ReadOnlySpan<double> offset = default
    )
    {
        // An observer may change its mind on hearing the innovation.
        bool isObserved = updatesAreObserved;
        if (isObserved)
        {
            Innovation.Set(Linearization, reading, offset);
            generated.CopyConditionalsTo(Innovation);
            Observers.ReportInnovation(Linearization, Innovation, reading, offset);
        }

        UpdateStatus status = UpdateResult.StatusOf(present, reading.Length);
        double logKernel = LogLikelihoodSum.KernelOf(frame.Nis, present);
        if (!apply)
        {
            return new UpdateResult(status, frame.Nis, logKernel, frame.Determinant);
        }

        UpdateResult result = Conclude(status, present, frame.Nis, logKernel, frame.Determinant, gate);
        if (isObserved)
        {
            Observers.ReportUpdate(Linearization.Method, Innovation, result, gate);
        }

        return result;
    }

    /// <summary>
    /// Conditions on the <see cref="Innovation"/>, one component at a time, into the <see cref="Form"/> and
    /// <see cref="Correction"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected ReadingScore Condition(ReadOnlySpan<double> reading)
    {
        Form.BeginConditioning();
        ExactReadings.BeginUpdate();
        isConditionedByGenerated = false;
        Correction.Clear();

        double nis = 0;
        double logLikelihood = 0;
        for (int i = 0; i < Innovation.Count; i++)
        {
            double residual = Innovation.Residual(i) - Dense.Dot(Innovation.Row(i), Correction);
            double variance = Absorb(i, residual, reading);
            Innovation.SetConditional(i, residual, variance);
            if (variance == 0)
            {
                continue;
            }

            Dense.AddScaled(Correction, residual, gain);
            double squaredDistance = residual * (residual / variance);
            nis += squaredDistance;

            // The variance is infinite where the component fixes a direction in which nothing was known.
            if (double.IsFinite(variance))
            {
                logLikelihood += LogLikelihoodSum.KernelOf(squaredDistance, 1) - 0.5 * Math.Log(variance);
            }
        }

        return new ReadingScore(nis, logLikelihood);
    }

    /// <summary>Gates and applies what <see cref="Condition"/> has found, or only reports it.</summary>
    private protected UpdateResult FinishUpdate(
        ReadingScore score,
        ReadOnlySpan<double> reading,
        Gate gate,
        bool apply,
        ReadOnlySpan<double> offset = default
    )
    {
        Observers.ReportInnovation(Linearization, Innovation, reading, offset);
        UpdateStatus status = UpdateResult.StatusOf(Innovation.Count, reading.Length);
        if (!apply)
        {
            return new UpdateResult(status, score.Nis, score.LogLikelihood);
        }

        // The correction becomes the posterior mean, in place.
        Span<double> posteriorMean = Correction;
        Space.Add(Current(Size), Correction, posteriorMean);
        WriteNext(Linearization.Method, posteriorMean, Form);
        if (!Rejects(gate, score.Nis, Innovation.Count))
        {
            RequirePrecision();
            Form.Accept();
            ExactReadings.Accept();
        }

        UpdateResult result = Conclude(status, Innovation.Count, score.Nis, score.LogLikelihood, determinant: 1, gate);
        Observers.ReportUpdate(Linearization.Method, Innovation, result, gate);
        return result;
    }

    private void ConcludePredict(StepEquations? equations)
    {
        Observers.ReportPredict(Linearization, equations);
        Advance();
    }

    private void ReportRestart()
    {
        Revision++;
        ActiveAuditor?.OnRestart();
        Observers.ReportRestart();
    }

    private void RequirePrecision()
    {
        if (Form.FirstLostField() is int field and >= 0)
        {
            throw new FilterException(
                $"'{Linearization.Method.Name}' shrinks the variance of '{Fields[field].Name}' so far that only "
                    + $"rounding is left of it. {Form.Advice}"
            );
        }
    }

    /// <summary>
    /// Takes in one component and returns its variance. That is 0 for the only kind that can be passed over: an exact
    /// one that repeats what is already known.
    /// </summary>
    private double Absorb(int component, double residual, ReadOnlySpan<double> reading)
    {
        ReadOnlySpan<double> h = Innovation.Row(component);
        double noiseVariance = Innovation.NoiseVariance(component);
        int output = Innovation.Output(component);
        bool isKnown = false;
        bool agrees = false;
        if (noiseVariance == 0)
        {
            double terms = Math.Abs(reading[output]) + Linearization.Terms(output, Magnitudes);
            isKnown = ExactReadings.IsKnown(Form, h, residual, terms, out agrees);
        }

        double variance = isKnown ? 0 : Form.Absorb(h, noiseVariance, gain);
        return variance > 0 || agrees ? variance : throw Unfactorable(output, isExact: noiseVariance == 0);
    }

    private FilterException Unfactorable(int output, bool isExact)
    {
        Signature sensor = Linearization.Method;
        string exactAdvice =
            "The reading has no noise, and contradicts a state that is known exactly or to within rounding. Give the "
            + "sensor or the transition some noise, and add it after any rounding or clamp. "
            + (Form is JosephForm ? "If the readings do agree, use Filters.SquareRootEkf." : "");
        string advice = isExact ? exactAdvice.TrimEnd() : Form.Advice;
        return new FilterException(
            $"'{sensor.Name}': the innovation covariance cannot be factored at '{sensor.Outputs[output].Name}'. "
                + advice
        );
    }

    /// <summary>How well a reading fits the prior.</summary>
    private protected readonly record struct ReadingScore(double Nis, double LogLikelihood);
}
