using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// The square-root filter on methods that the unscented transform has linearised. Sigma points need the factor anyway.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class UkfEngine : KalmanEngine
{
    private readonly SquareRootForm form;
    private readonly UnscentedTransform transform;
    private readonly GeneratedTransform[] generated;
    private readonly JointUpdate joint;
    private readonly LinearForecast forecast;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public UkfEngine(UkfOptions? options, params Signature[] methods)
        : base(methods, UnscentedTransform.MostNoiseColumns(methods), CovarianceKind.Factored)
    {
        UkfOptions copy = options is null ? new UkfOptions() : options with { };
        Validate(copy, methods);
        form = (SquareRootForm)Form;
        var running = new CorrectionFilter(this, methods, Linearization, CovarianceKind.Factored);
        joint = new JointUpdate(this, running, iterations: 1);
        forecast = new LinearForecast(this, Linearization);
        var spreads = new SigmaSpread(methods, copy);
        transform = new UnscentedTransform(methods, spreads, Linearization);
        generated =
        [
            .. methods
                .Where(method => method.SigmaEquations is not null)
                .Select(method => new GeneratedTransform(this, method, spreads, Linearization)),
        ];
    }

    /// <summary>The auditor, while there is an audit.</summary>
    public UkfAuditor Auditor => (UkfAuditor)ActiveAuditor!;

    internal override string Kind => "Ukf";

    /// <summary>Starts from the distribution of the initial method.</summary>
    public void Initialize<TFunction>(Signature method, scoped TFunction function)
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        Linearize(method, ref function, isInitial: true);
        FinishInitialize();
    }

    /// <summary>Moves the estimate through a transition.</summary>
    public void Predict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        if (!PredictNeedsDetour && TryWholeStep(method, ref function, reading: default))
        {
            Advance();
            return;
        }

        bool isLinearized = TryLinearize(method, ref function);
        if (isLinearized && TryPredict(method.SigmaEquations))
        {
            return;
        }

        if (!isLinearized || !SuitsLoops(method))
        {
            Linearize(method, ref function);
        }

        FinishPredict(equations: null);
    }

    /// <summary>Updates with a reading, or only scores it.</summary>
    public UpdateResult Update<TFunction>(
        Signature method,
        scoped TFunction function,
        scoped ReadOnlySpan<double> reading,
        Gate gate,
        bool apply
    )
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        int present = Readings.CountPresent(reading);
        if (present == 0)
        {
            return UpdateResult.Missing;
        }

        if (!NeedsDenseSteps && TryWholeStep(method, ref function, reading))
        {
            return FinishGeneratedUpdate(present, reading, gate, apply);
        }

        bool isLinearized = TryLinearize(method, ref function);
        if (isLinearized && TryCondition(method.SigmaEquations, reading))
        {
            return FinishGeneratedUpdate(present, reading, gate, apply);
        }

        if (!isLinearized || !SuitsLoops(method))
        {
            Linearize(method, ref function, reading);
        }

        Innovation.Set(Linearization, reading);
        ReadingScore score = Condition(reading);
        return FinishUpdate(score, reading, gate, apply);
    }

    /// <inheritdoc cref="EkfEngine.Forecast"/>
    public ReadOnlySpan<double> Forecast<TFunction>(
        Signature method,
        scoped TFunction function,
        scoped Span<double> covariance,
        scoped Span<double> means
    )
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        Linearize(method, ref function);
        return forecast.Finish(covariance, means);
    }

    private protected override void TransferVersion1(ref Archive archive)
    {
        if (archive.IsReading)
        {
            form.FactorMoments();
        }
    }

    private protected override StepAuditor NewAuditor() => new UkfAuditor(this, Linearization);

    private void Validate(UkfOptions options, Signature[] methods)
    {
        if (options.Alpha is not (> 0 and <= 1e3))
        {
            Require.Reject(nameof(UkfOptions.Alpha), options.Alpha, "it must be positive and at most 1,000");
        }

        Signature smallest = methods.Skip(1).MinBy(method => method.AllDraws)!;
        int dimensions = Size + smallest.AllDraws;
        if (options.Kappa is double kappa && !(kappa + dimensions > 0 && double.IsFinite(kappa)))
        {
            string reason = $"the state and the draws of '{smallest.Name}' have {dimensions} dimensions";
            Require.Reject(nameof(UkfOptions.Kappa), kappa, $"it must be finite and above {-dimensions}: {reason}");
        }

        if (!double.IsFinite(options.Beta))
        {
            Require.Reject(nameof(UkfOptions.Beta), options.Beta, "it must be finite");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private GeneratedTransform? GeneratedFor(Signature method)
    {
        foreach (GeneratedTransform candidate in generated)
        {
            if (candidate.Method == method)
            {
                return candidate;
            }
        }

        return null;
    }

    // A step that its generated algebra has refused is delicate, and takes its points again with care.
    private bool SuitsLoops(Signature method) => method.SigmaEquations!.OnFactor is null && Linearization.IsFinite;

    private bool TryWholeStep<TFunction>(
        Signature method,
        scoped ref TFunction function,
        scoped ReadOnlySpan<double> reading
    )
        where TFunction : IEvaluable, allows ref struct
    {
        if (GeneratedFor(method) is not { } points || !points.TryStep(ref function, form.PackedForStep(), reading))
        {
            return false;
        }

        // The step has needed no Jacobians, but an auditor reads them.
        return ActiveAuditor is null || points.TryLinearize(ref function, form.Packed());
    }

    private bool TryLinearize<TFunction>(Signature method, scoped ref TFunction function)
        where TFunction : IEvaluable, allows ref struct =>
        GeneratedFor(method) is { } points && points.TryLinearize(ref function, form.Packed());

    private void Linearize<TFunction>(
        Signature method,
        scoped ref TFunction function,
        ReadOnlySpan<double> reading = default,
        bool isInitial = false
    )
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        transform.SetState(this, form.Current.Finite.Columns);
        transform.Linearize(this, method, ref function, reading, isInitial);
        Linearization.Verify(reading);
    }
}
