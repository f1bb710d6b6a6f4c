using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// The Kalman filter on a linearised method, in loops over dense matrices: the dense path. Every Gaussian filter is
/// this with another way to linearise, or another way to hold the covariance.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class KalmanEngine : GaussianEngine
{
    // Below this share of the terms that it is summed from, an innovation variance has under four correct digits.
    private const double LeastTrustedShare = 1e-12;

    // The methods are the initial one, the transition, and then the sensors.
    private const int FirstSensor = 2;

    private readonly List<IKalmanObserver> observers = [];
    private readonly double[] transposed;
    private readonly double[] crossCovariance;

    private protected KalmanEngine(Signature[] methods, int mostDraws)
        : base(methods)
    {
        int mostOutputs = methods.Max(method => method.Outputs.Length);
        Linearization = new Linearization(Size, mostOutputs, mostDraws);
        Sensors = methods[FirstSensor..];
        Innovation = new Innovation(Size, mostOutputs, mostDraws);

        WorkingCovariance = new double[Size * Size];
        Product = new double[Size * Size];
        transposed = new double[Size * Math.Max(Size, mostDraws)];
        Correction = new double[Size];
        Gain = new double[Size];
        crossCovariance = new double[Size];
    }

    internal Signature[] Sensors { get; }

    /// <summary>Whether the moments are the whole posterior.</summary>
    internal virtual bool HasMoments => true;

    /// <summary>Whether an update may linearise more than once.</summary>
    private protected virtual bool Iterates => false;

    /// <summary>What to tell the user when rounding swamps the variance of a noisy reading.</summary>
    private protected virtual string IllConditionedAdvice =>
        "The problem is too ill-conditioned for this filter. Use Filters.SquareRootEkf.";

    private protected Linearization Linearization { get; }

    private protected Innovation Innovation { get; }

    /// <summary>The covariance while a step changes it.</summary>
    private protected double[] WorkingCovariance { get; }

    /// <summary>Room for a product of two square matrices.</summary>
    private protected double[] Product { get; }

    /// <summary>How far an update has moved the mean.</summary>
    private protected double[] Correction { get; }

    /// <summary>The Kalman gain of the latest component.</summary>
    private protected double[] Gain { get; }

    /// <summary>Reports every step to an observer from now on, in place of any earlier one of its type.</summary>
    internal void Attach(IKalmanObserver observer)
    {
        observers.RemoveAll(earlier => earlier.GetType() == observer.GetType());
        observers.Add(observer);
        ChoosePath();
    }

    internal void Detach(IKalmanObserver observer)
    {
        observers.Remove(observer);
        ChoosePath();
    }

    internal bool IsAttached(IKalmanObserver observer)
    {
        foreach (IKalmanObserver attached in observers)
        {
            if (attached == observer)
            {
                return true;
            }
        }

        return false;
    }

    internal override void DivertSteps(bool toAuditor)
    {
        base.DivertSteps(toAuditor);
        ChoosePath();
    }

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        if (archive.IsReading)
        {
            ReportRestart();
        }
    }

    /// <summary>Generated code does not iterate and tells no observer, so either needs the dense path.</summary>
    private protected void ChoosePath()
    {
        NeedsDenseSteps = Iterates || observers.Count > 0;
        NeedsDetour = NeedsDenseSteps || IsAudited;
    }

    private protected override void Restart()
    {
        base.Restart();
        ReportRestart();
    }

    /// <summary>Starts from the linearised initial method.</summary>
    private protected void FinishInitialize()
    {
        Propagate(isInitial: true);
        WriteNext(Linearization.Method, Linearization.Value, WorkingCovariance);
        Restart();
    }

    /// <summary>Moves through the linearised transition.</summary>
    private protected void FinishPredict()
    {
        Propagate(isInitial: false);
        WriteNext(Linearization.Method, Linearization.Value, WorkingCovariance);
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnPredict(Linearization);
        }

        Advance();
    }

    /// <summary>
    /// Conditions on the <see cref="Innovation"/>, one component at a time, into <see cref="WorkingCovariance"/> and
    /// <see cref="Correction"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected ReadingScore Condition(ReadOnlySpan<double> reading)
    {
        BeginConditioning();
        Array.Clear(Correction);

        double nis = 0;
        double logLikelihood = 0;
        for (int i = 0; i < Innovation.Count; i++)
        {
            ReadOnlySpan<double> h = Innovation.Row(i);
            double residual = Innovation.Residual(i) - Dense.Dot(h, Correction);
            double variance = Absorb(h, Innovation.NoiseVariance(i), out double spread);
            Innovation.SetConditional(i, residual, variance);
            if (!(variance > 0))
            {
                RequireRedundant(i, residual, spread, reading);
                continue;
            }

            Dense.AddScaled(Correction, residual, Gain);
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
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnInnovation(Linearization, reading, offset);
        }

        UpdateStatus status = UpdateResult.StatusOf(Innovation.Count, reading.Length);
        if (!apply)
        {
            return new UpdateResult(status, score.Nis, score.LogLikelihood);
        }

        // The correction becomes the posterior mean, in place.
        Span<double> posteriorMean = Correction;
        FinishConditioning();
        Dense.AddScaled(posteriorMean, 1, Current(Size));
        WriteNext(Linearization.Method, posteriorMean, WorkingCovariance);

        UpdateResult result = Conclude(status, Innovation.Count, score.Nis, score.LogLikelihood, determinant: 1, gate);
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnUpdate(Linearization.Method, Innovation, result, GateLimit(gate, Innovation.Count));
        }

        return result;
    }

    /// <summary>P′ = F P Fᵀ + L Lᵀ, into <see cref="WorkingCovariance"/>. The initial method has no P.</summary>
    private protected virtual void Propagate(bool isInitial)
    {
        Array.Clear(WorkingCovariance);
        if (!isInitial)
        {
            ReadOnlySpan<double> jacobian = Linearization.Jacobian;
            UnpackCovariance(WorkingCovariance);
            Dense.Multiply(Product, jacobian, WorkingCovariance, Size, Size);
            Dense.Transpose(transposed, Product, Size, Size);
            Dense.Multiply(WorkingCovariance, jacobian, transposed, Size, Size);
        }

        ReadOnlySpan<double> noiseJacobian = Linearization.NoiseJacobian;
        Dense.Transpose(transposed, noiseJacobian, Size, Linearization.Draws);
        Dense.AddProduct(WorkingCovariance, noiseJacobian, transposed, Linearization.Draws, Size);
    }

    /// <summary>Copies the prior's covariance to where <see cref="Absorb"/> changes it.</summary>
    private protected virtual void BeginConditioning() => UnpackCovariance(WorkingCovariance);

    /// <summary>Leaves the posterior's covariance in <see cref="WorkingCovariance"/>.</summary>
    private protected virtual void FinishConditioning() { }

    /// <summary>
    /// Takes in one component, whose noise is independent of the others, and leaves its <see cref="Gain"/>.
    /// </summary>
    /// <param name="h">Its row of the Jacobian.</param>
    /// <param name="noiseVariance">The variance of its noise.</param>
    /// <param name="spread">The size of the terms from which its standard deviation is summed.</param>
    /// <returns>Its variance; 0 if rounding has swamped that, and nothing has changed.</returns>
    private protected virtual double Absorb(ReadOnlySpan<double> h, double noiseVariance, out double spread)
    {
        spread = 0;
        for (int j = 0; j < Size; j++)
        {
            if (h[j] != 0)
            {
                double stdDev = Math.Sqrt(Math.Abs(WorkingCovariance[j * Size + j]));
                spread += Math.Abs(h[j]) * stdDev;
            }
        }

        // s = h P hᵀ + r.
        Dense.Multiply(crossCovariance, h, WorkingCovariance, Size, Size);
        double variance = Dense.Dot(h, crossCovariance) + noiseVariance;
        bool isTrusted = variance > LeastTrustedShare * spread * spread && double.IsFinite(variance);
        if (!isTrusted)
        {
            return 0;
        }

        // k = P hᵀ / s.
        for (int j = 0; j < Size; j++)
        {
            Gain[j] = crossCovariance[j] / variance;
        }

        ApplyGain(h, noiseVariance);
        return variance;
    }

    /// <summary>
    /// Joseph's form, (I − k h) P (I − k h)ᵀ + r k kᵀ, which holds for any gain. Its second step undoes the first one's
    /// rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected void ApplyGain(ReadOnlySpan<double> h, double noiseVariance)
    {
        Dense.Multiply(crossCovariance, h, WorkingCovariance, Size, Size);
        for (int j = 0; j < Size; j++)
        {
            Span<double> row = WorkingCovariance.AsSpan().Row(j, Size);
            Dense.AddScaled(row, -Gain[j], crossCovariance);

            double remainder = noiseVariance * Gain[j] - Dense.Dot(h, row);
            Dense.AddScaled(row, remainder, Gain);
        }
    }

    private void ReportRestart()
    {
        ActiveAuditor?.OnRestart();
        foreach (IKalmanObserver observer in observers)
        {
            observer.OnRestart();
        }
    }

    /// <summary>
    /// Throws unless a component with no variance can be passed over. Only an exact sensor that repeats what is already
    /// known exactly can be.
    /// </summary>
    private void RequireRedundant(int component, double residual, double spread, ReadOnlySpan<double> reading)
    {
        int output = Innovation.Output(component);
        bool isExact = Innovation.NoiseVariance(component) == 0;
        double tolerance = 1e-6 * spread + Dense.RoundingNoise * Math.Abs(reading[output]);
        if (isExact && Math.Abs(residual) <= tolerance)
        {
            return;
        }

        Signature sensor = Linearization.Method;
        string advice = isExact
            ? "The reading has no noise and contradicts a state that is known exactly. "
                + "Give the sensor or the transition some noise. If the sensor rounds or clamps its noisy value, a "
                + "linearisation sees neither the state nor the noise: add the noise last."
            : IllConditionedAdvice;
        throw new FilterException(
            $"'{sensor.Name}': the innovation covariance cannot be factored at '{sensor.Outputs[output].Name}'. "
                + advice
        );
    }

    /// <summary>How well a reading fits the prior.</summary>
    private protected readonly record struct ReadingScore(double Nis, double LogLikelihood);
}
