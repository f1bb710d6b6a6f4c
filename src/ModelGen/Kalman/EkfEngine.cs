using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Linearises by derivatives. An Ekf does ordinary steps of small models in fused code of its own, and comes here for
/// all others: iterated, observed or large ones, those far sharper than the prior, and those that fail.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public class EkfEngine : KalmanEngine
{
    // Iterating stops once no field moves by more than this share of its posterior standard deviation, which is far
    // below what matters, or by more than the rounding of its own value.
    private const double Tolerance = 1e-9;

    // The transition's place among the methods.
    private const int Transition = 1;

    private readonly int iterations;

    // Where an update linearises its sensor, and how far that is from the prior mean.
    private readonly double[] point;
    private readonly double[] offset;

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

        point = new double[Size];
        offset = new double[Size];
        StepEquations? transition = methods[Transition].Equations;
        bool lacksAlgebra = methods[Transition..].Any(method => method.Equations?.OnCovariance is null);
        if (covariance == CovarianceKind.Full && lacksAlgebra)
        {
            int mostComponents = Sensors.Select(sensor => sensor.Outputs.Length).DefaultIfEmpty().Max();
            var loops = new LoopedSteps(Linearization, Size, mostComponents, MostDraws);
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

            if (iteration == iterations || HasConverged(at, moved))
            {
                return isGenerated
                    ? FinishGeneratedUpdate(present, reading, gate, apply, moved)
                    : FinishUpdate(score, reading, gate, apply, moved);
            }

            MovePointToEstimate();
            at = point;
            moved = offset;
        }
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

    private void MovePointToEstimate()
    {
        Correction.CopyTo(offset);
        Space.Add(Current(Size), offset, point);
        Space.Clamp(point);
        foreach (int field in Space.Bounded)
        {
            offset[field] = BoundedCorrection(field);
        }
    }

    private double BoundedCorrection(int field)
    {
        double mean = Current(Size)[field];
        return Math.Clamp(Correction[field], Fields[field].Min - mean, Fields[field].Max - mean);
    }

    private bool HasConverged(ReadOnlySpan<double> at, ReadOnlySpan<double> moved)
    {
        for (int i = 0; i < Size; i++)
        {
            double correction = Fields[i].IsBounded ? BoundedCorrection(i) : Correction[i];
            double change = Math.Abs(correction - (moved.IsEmpty ? 0 : moved[i]));
            double stdDev = Math.Sqrt(Math.Abs(ConditionedVariance(i)));
            if (change > Tolerance * stdDev + Residue.Ulp * Math.Abs(at[i]))
            {
                return false;
            }
        }

        return true;
    }
}
