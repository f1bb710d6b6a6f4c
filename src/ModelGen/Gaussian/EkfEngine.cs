using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// The extended Kalman filter in loops over dense matrices. Generated code does ordinary steps of small models itself,
/// and comes here for large models, for readings with gaps or far sharper than the prior, and to find out why a step failed.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class EkfEngine : GaussianEngine
{
    // Below this share of the terms that it is summed from, an innovation variance has under four correct digits.
    private const double LeastTrustedShare = 1e-12;

    private readonly Linearization linearization;
    private readonly Innovation innovation;
    private readonly double[] covariance;
    private readonly double[] product;
    private readonly double[] transposed;
    private readonly double[] shift;
    private readonly double[] cross;
    private readonly double[] gain;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    public EkfEngine(params Signature[] methods)
        : base(methods)
    {
        linearization = new Linearization(Size, methods);
        innovation = new Innovation(Size, methods);
        covariance = new double[Size * Size];
        product = new double[Size * Size];
        transposed = new double[Size * Math.Max(Size, methods.Max(m => m.Draws))];
        shift = new double[Size];
        cross = new double[Size];
        gain = new double[Size];
    }

    /// <summary>Starts from the distribution of the initial method.</summary>
    public void Initialize<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        linearization.Evaluate(method, ref function, Mean);
        Array.Clear(covariance);
        AddNoiseAndWriteNext();
        Restart();
    }

    /// <summary>P′ = F P Fᵀ + L Lᵀ.</summary>
    public void Predict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        linearization.Evaluate(method, ref function, Mean);
        Dense.Unpack(covariance, Current(MomentCount)[Size..], Size);
        Dense.Multiply(product, linearization.Jacobian, covariance, Size, Size);
        Dense.Transpose(transposed, product, Size, Size);
        Dense.Multiply(covariance, linearization.Jacobian, transposed, Size, Size);
        AddNoiseAndWriteNext();
        Advance();
    }

    /// <summary>Updates with a reading, or only scores it.</summary>
    public UpdateResult Update<TFunction>(Signature method, scoped TFunction function, scoped ReadOnlySpan<double> reading, Gate gate, bool apply)
        where TFunction : ILinearizable, allows ref struct
    {
        if (Innovation.CountPresent(reading) == 0)
        {
            return UpdateResult.Missing;
        }

        linearization.Evaluate(method, ref function, Mean, reading);
        innovation.Set(linearization, reading);
        (double nis, double logKernel) = Condition(reading);
        UpdateStatus status = UpdateResult.StatusOf(innovation.Count, reading.Length);
        if (!apply)
        {
            return new UpdateResult(status, nis, logKernel);
        }

        Dense.AddScaled(shift, 1, Mean);
        WriteNext(method, shift, covariance);
        return Conclude(status, innovation.Count, nis, logKernel, 1, gate);
    }

    /// <summary>Gates and applies an update, with a whole reading, whose next moments generated code has written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UpdateResult Apply(double nis, double determinant, int components, Gate gate) =>
        Conclude(UpdateStatus.Applied, components, nis, LogLikelihoodSum.KernelOf(nis, components), determinant, gate);

    /// <summary>The result of a whole reading that generated code has scored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static UpdateResult Score(double nis, double determinant, int components) =>
        new(UpdateStatus.Applied, nis, LogLikelihoodSum.KernelOf(nis, components), determinant);

    private void AddNoiseAndWriteNext()
    {
        Dense.Transpose(transposed, linearization.NoiseJacobian, Size, linearization.Draws);
        Dense.AddProduct(covariance, linearization.NoiseJacobian, transposed, linearization.Draws, Size);
        WriteNext(linearization.Method, linearization.Value, covariance);
    }

    // Leaves the posterior covariance in `covariance`, and the change of the mean in `shift`.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Nis, double LogKernel) Condition(ReadOnlySpan<double> reading)
    {
        Dense.Unpack(covariance, Current(MomentCount)[Size..], Size);
        Array.Clear(shift);
        double nis = 0, logKernel = 0;
        for (int i = 0; i < innovation.Count; i++)
        {
            ReadOnlySpan<double> h = innovation.Row(i);
            Dense.Multiply(cross, h, covariance, Size, Size);
            double noise = innovation.NoiseVariance(i), variance = Dense.Dot(h, cross) + noise;
            double residual = innovation.Residual(i) - Dense.Dot(h, shift);
            double spread = 0;
            for (int j = 0; j < Size; j++)
            {
                spread += h[j] == 0 ? 0 : Math.Abs(h[j]) * Math.Sqrt(Math.Abs(covariance[j * Size + j]));
            }

            if (!(variance > LeastTrustedShare * spread * spread && double.IsFinite(variance)))
            {
                // An exact sensor that repeats what is already known exactly adds nothing.
                if (noise == 0 && Math.Abs(residual) <= 1e-6 * spread + Dense.RoundingNoise * Math.Abs(reading[innovation.Output(i)]))
                {
                    continue;
                }

                throw CannotFactor(innovation.Output(i), noise);
            }

            double distance = residual * (residual / variance);
            nis += distance;
            logKernel += LogLikelihoodSum.KernelOf(distance, 1) - 0.5 * Math.Log(variance);
            for (int j = 0; j < Size; j++)
            {
                gain[j] = cross[j] / variance;
            }

            Dense.AddScaled(shift, residual, gain);
            ShrinkCovariance(h, noise);
        }

        return (nis, logKernel);
    }

    // Joseph's form, (I − k h) P (I − k h)ᵀ + r k kᵀ, a row at a time. Its second step undoes the first one's rounding.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShrinkCovariance(ReadOnlySpan<double> h, double noise)
    {
        for (int j = 0; j < Size; j++)
        {
            Span<double> row = covariance.AsSpan().Row(j, Size);
            Dense.AddScaled(row, -gain[j], cross);
            Dense.AddScaled(row, noise * gain[j] - Dense.Dot(h, row), gain);
        }
    }

    private FilterException CannotFactor(int output, double noise) =>
        new($"'{linearization.Method.Name}': the innovation covariance cannot be factored at '{linearization.Method.Outputs[output].Name}'. " + (noise == 0
            ? "The reading has no noise and contradicts a state that is known exactly. Give the sensor or the transition some noise."
            : "The problem is too ill-conditioned for this filter. Use Filters.SquareRootEkf."));
}
