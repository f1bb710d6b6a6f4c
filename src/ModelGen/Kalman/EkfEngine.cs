using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Linearises by derivatives. Generated code does ordinary steps of small models itself, and comes here for large models, for
/// readings with gaps or far sharper than the prior, and to find out why a step failed.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public class EkfEngine : KalmanEngine
{
    // Iterating stops once no field moves by more than this share of its prior standard deviation.
    private const double Converged = 1e-9;

    private readonly int iterations;
    private readonly double[] offset;
    private readonly double[] point;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public EkfEngine(EkfOptions? options, params Signature[] methods)
        : base(methods, methods.Max(method => method.Draws))
    {
        iterations = options?.Iterations ?? 1;
        ArgumentOutOfRangeException.ThrowIfLessThan(iterations, 1, nameof(EkfOptions.Iterations));
        (offset, point) = (new double[Size], new double[Size]);
        NeedsDenseSteps = iterations > 1;
    }

    internal override string Kind => "Ekf";

    private protected override bool Iterates => iterations > 1;

    /// <summary>Starts from the distribution of the initial method.</summary>
    public void Initialize<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        Linearization.Evaluate(method, ref function, Current(Size));
        Start();
    }

    /// <summary>Moves the estimate through a transition.</summary>
    public void Predict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        Linearization.Evaluate(method, ref function, Current(Size));
        Move();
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
        if (Readings.CountPresent(reading) == 0)
        {
            return UpdateResult.Missing;
        }

        // Gauss–Newton steps towards the posterior's mode, each from the same prior.
        (double Nis, double LogKernel) found = default;
        Array.Clear(Shift);
        for (int iteration = 0; iteration < iterations && (iteration == 0 || HasMoved()); iteration++)
        {
            for (int i = 0; i < Size; i++)
            {
                point[i] = Fields[i].Wrap(Current(Size)[i] + (offset[i] = Shift[i]));
            }

            Linearization.Evaluate(method, ref function, point, reading);
            Innovation.Set(Linearization, reading, iteration == 0 ? default : offset);
            found = Condition(reading);
        }

        return Finish(found, reading, gate, apply, offset);
    }

    /// <summary>Gates and applies an update, with a whole reading, whose next moments generated code has written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UpdateResult Apply(double nis, double determinant, int components, Gate gate) =>
        Conclude(UpdateStatus.Applied, components, nis, LogLikelihoodSum.KernelOf(nis, components), determinant, gate);

    /// <summary>The result of a whole reading that generated code has scored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UpdateResult Score(double nis, double determinant, int components) =>
        new(UpdateStatus.Applied, nis, LogLikelihoodSum.KernelOf(nis, components), determinant);

    private bool HasMoved()
    {
        bool moved = false;
        for (int i = 0; i < Size; i++)
        {
            moved |= Math.Abs(Shift[i] - offset[i]) > Converged * Math.Sqrt(Covariance(i, i));
        }

        return moved;
    }
}
