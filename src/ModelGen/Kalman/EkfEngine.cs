using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Linearises by derivatives. An Ekf does ordinary steps of small models in fused code of its own, and comes here for
/// all others: iterated, observed or large ones, those far sharper than the prior, and those that fail.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public partial class EkfEngine : KalmanEngine
{
    // The transition's place among the methods.
    private const int Transition = 1;

    private readonly int iterations;
    private readonly JointUpdate joint;
    private readonly LinearForecast forecast;
    private readonly GaussNewtonPoint iterate;

    // The steps in loops, for the methods that have no generated algebra on the covariance.
    private readonly StepEquations? loopedPredict;
    private readonly StepEquations? loopedUpdate;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public EkfEngine(EkfOptions? options, params Signature[] methods)
        : this(options, methods, CovarianceKind.Full) { }

    private protected EkfEngine(EkfOptions? options, Signature[] methods, CovarianceKind covariance)
        : base(methods, methods.Max(method => method.Draws), covariance)
    {
        iterations = options?.Iterations ?? 1;
        ArgumentOutOfRangeException.ThrowIfLessThan(iterations, 1, nameof(EkfOptions.Iterations));

        joint = new JointUpdate(this, new CorrectionFilter(this, methods, Linearization, covariance), iterations);
        forecast = new LinearForecast(this, Linearization);
        iterate = new GaussNewtonPoint(this);
        StepEquations? transition = methods[Transition].Equations;
        bool lacksAlgebra = methods[Transition..].Any(method => method.Equations?.OnCovariance is null);
        if (covariance == CovarianceKind.Full && lacksAlgebra)
        {
            var loops = new LoopedSteps(Linearization, Size, MostComponents, MostDraws);
            loopedPredict = new StepEquations { OnCovariance = loops.TryPredict, Smoothing = transition?.Smoothing };
            loopedUpdate = new StepEquations { OnCovariance = loops.TryUpdate };
        }

        ChoosePath();
    }

    /// <summary>The auditor, while there is an audit.</summary>
    public EkfAuditor Auditor => (EkfAuditor)ActiveAuditor!;

    internal override string Kind => "Ekf";

    private protected override bool Iterates => iterations > 1;

    /// <summary>Starts from the distribution of the initial method.</summary>
    public void Initialize<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        Linearization.Evaluate(method, ref function, Current(Size));
        FinishInitialize();
    }

    /// <summary>Moves the estimate through a transition.</summary>
    public void Predict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        Linearization.EvaluateUnchecked(method, ref function, Current(Size));
        if (!TryPredict(EquationsOf(method, loopedPredict)))
        {
            Linearization.Verify(ref function, Current(Size));
            FinishPredict(method.Equations);
        }
    }

    /// <summary>Updates with a reading, or only scores it.</summary>
    public UpdateResult Update<TFunction>(
        Signature method,
        scoped TFunction function,
        scoped ReadOnlySpan<double> reading,
        Gate gate,
        bool apply
    )
        where TFunction : ILinearizable, allows ref struct
    {
        int present = Readings.CountPresent(reading);
        if (present == 0)
        {
            return UpdateResult.Missing;
        }

        // Gauss–Newton steps towards the posterior's mode, each from the same prior.
        ReadOnlySpan<double> at = Current(Size);
        ReadOnlySpan<double> moved = default;
        for (int iteration = 1; ; iteration++)
        {
            Linearization.EvaluateUnchecked(method, ref function, at);
            bool isGenerated = TryCondition(EquationsOf(method, loopedUpdate), reading, moved);
            ReadingScore score = default;
            if (!isGenerated)
            {
                Linearization.Verify(ref function, at, reading);
                Innovation.Set(Linearization, reading, moved);
                score = Condition(reading);
            }

            if (iteration == iterations || HasConverged(iteration))
            {
                return isGenerated
                    ? FinishGeneratedUpdate(present, reading, gate, apply, moved)
                    : FinishUpdate(score, reading, gate, apply, moved);
            }

            iterate.MoveBy(Correction);
            at = iterate.Point;
            moved = iterate.Offset;
        }
    }

    /// <summary>Gives the means of a sensor's next reading, and then its standard deviations.</summary>
    /// <param name="method">The sensor.</param>
    /// <param name="function">Runs it.</param>
    /// <param name="covariance">Gets the covariance, unless it is empty.</param>
    /// <param name="means">Gets the means, unless it is empty.</param>
    public ReadOnlySpan<double> Forecast<TFunction>(
        Signature method,
        scoped TFunction function,
        scoped Span<double> covariance,
        scoped Span<double> means
    )
        where TFunction : ILinearizable, allows ref struct
    {
        // An information filter has no mean to give until it has an estimate.
        Linearization.Evaluate(method, ref function, Mean);
        return forecast.Finish(covariance, means);
    }

    /// <summary>Gates and applies an update whose next moments generated code has written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UpdateResult Apply(double nis, double determinant, int present, int components, in Gate gate)
    {
        double logKernel = LogLikelihoodSum.KernelOf(nis, present);
        UpdateStatus status = UpdateResult.StatusOf(present, components);
        if (!gate.IsOpen && IsGated(gate, nis, present))
        {
            status = UpdateStatus.Gated;
        }
        else
        {
            Accept(logKernel, determinant);
        }

        return new UpdateResult(status, nis, logKernel, determinant);
    }

    /// <summary>The result of a whole reading that generated code has scored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UpdateResult Score(double nis, double determinant, int components) =>
        new(UpdateStatus.Applied, nis, LogLikelihoodSum.KernelOf(nis, components), determinant);

    private protected override StepAuditor NewAuditor() => new EkfAuditor(this, Iterates);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static StepEquations? EquationsOf(Signature method, StepEquations? looped) =>
        looped is null || method.Equations?.OnCovariance is not null ? method.Equations : looped;

    // Out of line and by reference, so that a step holds no registers for its gate.
    [MethodImpl(Dense.Kernel)]
    private bool IsGated(in Gate gate, double nis, int present) => Rejects(gate, nis, present);

    private bool HasConverged(int iteration)
    {
        if (iteration == 1)
        {
            iterate.MoveToPrior();
        }

        for (int i = 0; i < Size; i++)
        {
            if (!iterate.IsSettled(i, Correction[i], ConditionedVariance(i)))
            {
                return false;
            }
        }

        return true;
    }
}
