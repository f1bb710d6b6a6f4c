using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// The Kalman filter on a linearised method, in loops over dense matrices. Every Gaussian filter is this with another way to
/// linearise, or another way to hold the covariance.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class KalmanEngine : GaussianEngine
{
    // Below this share of the terms that it is summed from, an innovation variance has under four correct digits.
    private const double LeastTrustedShare = 1e-12;

    private readonly double[] transposed;
    private readonly double[] cross;

    private protected KalmanEngine(Signature[] methods, int mostDraws)
        : base(methods)
    {
        int mostOutputs = methods.Max(method => method.Outputs.Length);
        Linearization = new Linearization(Size, mostOutputs, mostDraws);
        Sensors = methods[2..];
        Innovation = new Innovation(Size, mostOutputs, mostDraws);
        (Working, Product, transposed) = (
            new double[Size * Size],
            new double[Size * Size],
            new double[Size * Math.Max(Size, mostDraws)]
        );
        (Shift, Gain, cross) = (new double[Size], new double[Size], new double[Size]);
    }

    internal Signature[] Sensors { get; }

    internal RunRecord? Record
    {
        get;
        set => (field, NeedsDenseSteps) = (value, value is not null || Innovations is not null || Iterates);
    }

    internal InnovationLog? Innovations
    {
        get;
        set => (field, NeedsDenseSteps) = (value, value is not null || Record is not null || Iterates);
    }

    private protected virtual bool Iterates => false;

    /// <summary>Whether the moments are the whole posterior.</summary>
    private protected virtual bool HasMoments => true;

    private protected Linearization Linearization { get; }

    private protected Innovation Innovation { get; }

    /// <summary>The covariance while a step changes it.</summary>
    private protected double[] Working { get; }

    private protected double[] Product { get; }

    /// <summary>How far an update has moved the mean.</summary>
    private protected double[] Shift { get; }

    private protected double[] Gain { get; }

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        (archive.IsReading ? Record : null)?.Clear();
    }

    private protected override void Restart()
    {
        base.Restart();
        Record?.Clear();
    }

    /// <summary>Starts from the linearised initial method.</summary>
    private protected void Start()
    {
        Propagate(isInitial: true);
        WriteNext(Linearization.Method, Linearization.Value, Working);
        Restart();
    }

    /// <summary>Moves through the linearised transition.</summary>
    private protected void Move()
    {
        Propagate(isInitial: false);
        WriteNext(Linearization.Method, Linearization.Value, Working);
        (HasMoments ? Record : null)?.Add(Linearization.Jacobian);
        Advance();
    }

    /// <summary>Conditions on the <see cref="Innovation"/>, into <see cref="Working"/> and <see cref="Shift"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected (double Nis, double LogKernel) Condition(ReadOnlySpan<double> reading)
    {
        BeginConditioning();
        Array.Clear(Shift);
        Innovations?.Whitened.Fill(double.NaN);
        double nis = 0,
            logKernel = 0;
        for (int i = 0; i < Innovation.Count; i++)
        {
            double residual = Innovation.Residual(i) - Dense.Dot(Innovation.Row(i), Shift),
                noise = Innovation.NoiseVariance(i);
            double variance = Absorb(Innovation.Row(i), noise, out double spread);
            if (variance > 0)
            {
                Dense.AddScaled(Shift, residual, Gain);
                double distance = residual * (residual / variance);
                nis += distance;
                Innovations?.Whitened[Innovation.Output(i)] = double.IsFinite(variance)
                    ? residual / Math.Sqrt(variance)
                    : double.NaN;
                logKernel += double.IsFinite(variance)
                    ? LogLikelihoodSum.KernelOf(distance, 1) - 0.5 * Math.Log(variance)
                    : 0;
            }
            else if (
                !(
                    noise == 0
                    && Math.Abs(residual)
                        <= 1e-6 * spread + Dense.RoundingNoise * Math.Abs(reading[Innovation.Output(i)])
                )
            )
            {
                // Only an exact sensor that repeats what is already known exactly can be passed over.
                throw CannotFactor(Innovation.Output(i), noise);
            }
        }

        return (nis, logKernel);
    }

    /// <summary>Gates and applies what <see cref="Condition"/> has found, or only reports it.</summary>
    private protected UpdateResult Finish(
        (double Nis, double LogKernel) found,
        ReadOnlySpan<double> reading,
        Gate gate,
        bool apply,
        ReadOnlySpan<double> offset = default
    )
    {
        Innovations?.Describe(Linearization, reading, offset);
        UpdateStatus status = UpdateResult.StatusOf(Innovation.Count, reading.Length);
        if (!apply)
        {
            return new UpdateResult(status, found.Nis, found.LogKernel);
        }

        FinishConditioning();
        Dense.AddScaled(Shift, 1, Current(Size));
        WriteNext(Linearization.Method, Shift, Working);
        UpdateResult result = Conclude(status, Innovation.Count, found.Nis, found.LogKernel, 1, gate);
        Innovations?.Count(Linearization.Method, wasGated: !result.IsAccepted);
        Record?.NoteUpdate();
        return result;
    }

    /// <summary>P′ = F P Fᵀ + L Lᵀ, into <see cref="Working"/>.</summary>
    private protected virtual void Propagate(bool isInitial)
    {
        Array.Clear(Working);
        if (!isInitial)
        {
            Dense.Unpack(Working, Current(MomentCount)[Size..], Size);
            Dense.Multiply(Product, Linearization.Jacobian, Working, Size, Size);
            Dense.Transpose(transposed, Product, Size, Size);
            Dense.Multiply(Working, Linearization.Jacobian, transposed, Size, Size);
        }

        Dense.Transpose(transposed, Linearization.NoiseJacobian, Size, Linearization.Draws);
        Dense.AddProduct(Working, Linearization.NoiseJacobian, transposed, Linearization.Draws, Size);
    }

    private protected virtual void BeginConditioning() => Dense.Unpack(Working, Current(MomentCount)[Size..], Size);

    private protected virtual void FinishConditioning() { }

    /// <summary>Takes in one component, whose noise is independent of the others, and leaves its <see cref="Gain"/>.</summary>
    /// <param name="h">Its row of the Jacobian.</param>
    /// <param name="noise">The variance of its noise.</param>
    /// <param name="spread">The size of the terms from which its standard deviation is summed.</param>
    /// <returns>Its variance; 0 if rounding has swamped that, and nothing has changed.</returns>
    private protected virtual double Absorb(ReadOnlySpan<double> h, double noise, out double spread)
    {
        spread = 0;
        for (int j = 0; j < Size; j++)
        {
            spread += h[j] == 0 ? 0 : Math.Abs(h[j]) * Math.Sqrt(Math.Abs(Working[j * Size + j]));
        }

        Dense.Multiply(cross, h, Working, Size, Size);
        double variance = Dense.Dot(h, cross) + noise;
        if (!(variance > LeastTrustedShare * spread * spread && double.IsFinite(variance)))
        {
            return 0;
        }

        for (int j = 0; j < Size; j++)
        {
            Gain[j] = cross[j] / variance;
        }

        ApplyGain(h, noise);
        return variance;
    }

    /// <summary>Joseph's form, (I − k h) P (I − k h)ᵀ + r k kᵀ, which holds for any gain. Its second step undoes the first one's rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected void ApplyGain(ReadOnlySpan<double> h, double noise)
    {
        Dense.Multiply(cross, h, Working, Size, Size);
        for (int j = 0; j < Size; j++)
        {
            Span<double> row = Working.AsSpan().Row(j, Size);
            Dense.AddScaled(row, -Gain[j], cross);
            Dense.AddScaled(row, noise * Gain[j] - Dense.Dot(h, row), Gain);
        }
    }

    private FilterException CannotFactor(int output, double noise) =>
        new(
            $"'{Linearization.Method.Name}': the innovation covariance cannot be factored at '{Linearization.Method.Outputs[output].Name}'. "
                + (
                    noise == 0
                        ? "The reading has no noise and contradicts a state that is known exactly. Give the sensor or the transition some noise."
                    : this is SquareRootEngine ? "The reading is sharper than doubles can resolve."
                    : "The problem is too ill-conditioned for this filter. Use Filters.SquareRootEkf."
                )
        );
}
