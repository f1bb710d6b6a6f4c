using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// The square-root filter on methods that the unscented transform has linearised. Sigma points need the factor anyway.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class UkfEngine : KalmanEngine
{
    private readonly SquareRootForm form;
    private readonly UnscentedTransform transform;
    private readonly GeneratedTransform generated;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public UkfEngine(UkfOptions? options, params Signature[] methods)
        : base(methods, UnscentedTransform.MostNoiseColumns(methods), CovarianceKind.Factored)
    {
        UkfOptions copy = options is null ? new UkfOptions() : options with { };
        Validate(copy, methods);
        form = (SquareRootForm)Form;
        var spreads = new SigmaSpread(methods, copy);
        transform = new UnscentedTransform(methods, spreads, Linearization);
        generated = new GeneratedTransform(this, methods, spreads, Linearization);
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
        if (!TryLinearize(method, ref function) || !TryPredict(method.SigmaEquations))
        {
            Linearize(method, ref function);
            FinishPredict(equations: null);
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
        where TFunction : IEvaluable, ILinearizable, allows ref struct
    {
        int present = Readings.CountPresent(reading);
        if (present == 0)
        {
            return UpdateResult.Missing;
        }

        if (TryLinearize(method, ref function) && TryCondition(method.SigmaEquations, reading))
        {
            return FinishGeneratedUpdate(present, reading, gate, apply);
        }

        Linearize(method, ref function, reading);
        Innovation.Set(Linearization, reading);
        ReadingScore score = Condition(reading);
        return FinishUpdate(score, reading, gate, apply);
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

    private bool TryLinearize<TFunction>(Signature method, scoped ref TFunction function)
        where TFunction : IEvaluable, allows ref struct =>
        method.SigmaEquations is not null && generated.TryLinearize(method, ref function, form.Packed());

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
