using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Linearises by sigma points over the state and the draws. The slopes between opposite points are the Jacobians, and the
/// bends are further noise, which together give exactly the moments of the unscented transform.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class UkfEngine : KalmanEngine
{
    private readonly UkfOptions options;
    private readonly double[] factor;
    private readonly double[] state;
    private readonly double[] draws;
    private readonly double[] plus;
    private readonly double[] minus;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public UkfEngine(UkfOptions? options, params Signature[] methods)
        : base(methods, methods[0].Outputs.Length + 2 * methods.Max(method => method.AllDraws))
    {
        this.options = options is null ? new UkfOptions() : options with { };
        (string Name, double Value, string Rule)? fault =
            !(this.options.Alpha is > 0 and <= 1e3)
                ? (nameof(UkfOptions.Alpha), this.options.Alpha, "it must be positive and at most 1,000")
            : this.options.Kappa is { } kappa && !(kappa + Size > 0 && double.IsFinite(kappa))
                ? (nameof(UkfOptions.Kappa), kappa, $"it must be finite and above {-Size}")
            : !double.IsFinite(this.options.Beta) ? (nameof(UkfOptions.Beta), this.options.Beta, "it must be finite")
            : null;
        if (fault is var (name, value, rule))
        {
            Require.Reject(name, value, rule);
        }

        int mostOutputs = methods.Max(method => method.Outputs.Length);
        (factor, state, draws) = (
            new double[Size * Size],
            new double[Size],
            new double[methods.Max(method => method.AllDraws)]
        );
        (plus, minus) = (new double[mostOutputs], new double[mostOutputs]);
    }

    internal override string Kind => "Ukf";

    /// <summary>Starts from the distribution of the initial method.</summary>
    public void Initialize<TFunction>(Signature method, scoped TFunction function)
        where TFunction : IEvaluable, allows ref struct
    {
        Transform(method, ref function, default, isInitial: true);
        Start();
    }

    /// <summary>Moves the estimate through a transition.</summary>
    public void Predict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : IEvaluable, allows ref struct
    {
        Transform(method, ref function, default);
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
        where TFunction : IEvaluable, allows ref struct
    {
        if (Readings.CountPresent(reading) == 0)
        {
            return UpdateResult.Missing;
        }

        Transform(method, ref function, reading);
        Innovation.Set(Linearization, reading);
        return Finish(Condition(reading), reading, gate, apply);
    }

    private void Transform<TFunction>(
        Signature method,
        scoped ref TFunction function,
        ReadOnlySpan<double> reading,
        bool isInitial = false
    )
        where TFunction : IEvaluable, allows ref struct
    {
        int first = isInitial ? Size : 0,
            dimensions = Size + method.AllDraws - first,
            width = method.AllDraws + dimensions;
        Linearization.Clear(method, width);
        Dense.Unpack(Working, Current(MomentCount)[Size..], Size);
        Dense.Cholesky(factor, Working, Size);
        Span<double> centre = Linearization.Value,
            noise = Linearization.NoiseJacobian;
        Evaluate(ref function, 0, 0, centre);

        double full = options.Alpha * Math.Sqrt(dimensions + (options.Kappa ?? 3 - dimensions)),
            reach = full;
        for (int field = 0; field < Size && !isInitial; field++)
        {
            // A point more than a quarter turn out could be taken for one on the other side of the circle.
            reach = Fields[field].IsAngle
                ? Math.Min(reach, Math.PI / 2 / Math.Sqrt(Math.Abs(Working[field * Size + field])))
                : reach;
        }

        for (int axis = first; axis < first + dimensions; axis++)
        {
            Evaluate(ref function, axis, reach, plus);
            Evaluate(ref function, axis, -reach, minus);
            for (int output = 0; output < centre.Length; output++)
            {
                // The draws of an angle may reach beyond half a turn, and the method's own sum then says which way.
                double up = Deviation(method.Outputs[output], plus[output] - centre[output], axis),
                    down = Deviation(method.Outputs[output], minus[output] - centre[output], axis);
                (
                    axis < Size
                        ? ref Linearization.Jacobian[output * Size + axis]
                        : ref noise[output * width + axis - Size]
                ) = (up - down) / (2 * reach);
                noise[output * width + method.AllDraws + axis - first] = (up + down) / (2 * reach);
            }
        }

        // The bends' covariance is B (I + (β − α²) 1 1ᵀ / reach²) Bᵀ, whose root mixes each bend with their sum.
        double centreWeight = options.Beta - Math.Pow(options.Alpha * reach / full, 2);
        double mixing = (Math.Sqrt(Math.Max(0, 1 + centreWeight * dimensions / (reach * reach))) - 1) / dimensions;
        for (int output = 0; output < centre.Length && dimensions > 0; output++)
        {
            Span<double> bends = noise.Row(output, width)[method.AllDraws..];
            double sum = 0;
            foreach (double bend in bends)
            {
                sum += bend;
            }

            foreach (ref double bend in bends)
            {
                bend += mixing * sum;
            }

            centre[output] += sum / reach;
            Dense.SolveLowerTransposed(factor, Linearization.Jacobian.Row(output, Size));
        }

        Linearization.Verify(reading);
    }

    private double Deviation(FieldDescription output, double difference, int axis) =>
        axis < Size || Math.Abs(difference) > 1.5 * Math.PI ? output.Wrap(difference) : difference;

    private void Evaluate<TFunction>(scoped ref TFunction function, int axis, double distance, Span<double> value)
        where TFunction : IEvaluable, allows ref struct
    {
        Array.Clear(draws);
        for (int field = 0; field < Size; field++)
        {
            state[field] = Fields[field]
                .Wrap(
                    Current(Size)[field] + (axis < Size && distance != 0 ? distance * factor[field * Size + axis] : 0)
                );
        }

        if (axis >= Size)
        {
            draws[axis - Size] = distance;
        }

        function.Evaluate(state, draws, value);
    }
}
