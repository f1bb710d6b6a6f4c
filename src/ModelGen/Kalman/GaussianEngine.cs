using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// Holds a normal distribution as its moments: the mean, then the upper triangle of the covariance row after row.
/// A step writes the next moments beside the current ones and then switches, so a failed step changes nothing.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class GaussianEngine : Estimator
{
    // Two sets of moments, and where the current set starts.
    private readonly double[] moments;
    private readonly double[] processNoise;
    private int currentStart;
    private Gate.Quantiles quantiles;
    private LogLikelihoodSum logLikelihood = LogLikelihoodSum.Zero;

    private protected GaussianEngine(Signature[] methods)
        : base(methods[0].Outputs)
    {
        Size = Fields.Length;
        MomentCount = Size + Dense.PackedLength(Size);
        moments = new double[2 * MomentCount];
        processNoise = new double[Size];
    }

    /// <summary>Whether generated code must leave even ordinary steps to the runtime's dense path.</summary>
    public bool NeedsDenseSteps { get; private protected set; }

    /// <summary>
    /// <see cref="NeedsDenseSteps"/> or <see cref="Estimator.IsAudited"/>, so that an ordinary step makes one test.
    /// </summary>
    public bool NeedsDetour { get; private protected set; }

    /// <summary>The same for a prediction, which an observer always needs and iterating does not.</summary>
    public bool PredictNeedsDetour { get; private protected set; }

    /// <summary>A number that changes whenever the moments do.</summary>
    internal long Revision { get; private protected set; }

    internal int Size { get; }

    internal int MomentCount { get; }

    /// <summary>Which of two sets of buffers is current, for an engine that holds more than the moments.</summary>
    internal int Side => currentStart == 0 ? 0 : 1;

    internal override ReadOnlySpan<double> Mean => Current(Size);

    internal override double LogLikelihood => logLikelihood.Value;

    /// <summary>
    /// The first <paramref name="length"/> current moments. A constant length lets the JIT drop bounds checks.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Current(int length) => moments.AsSpan(currentStart, length);

    /// <summary>Where a step writes the next moments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Next(int length) => moments.AsSpan(MomentCount - currentStart, length);

    /// <summary>
    /// The current moments, as a struct with a field for each. Reading one then takes no call or check.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly T Current<T>()
        where T : unmanaged => ref MomentsAt<T>(currentStart);

    /// <summary>Where a step writes the next moments, as such a struct.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Next<T>()
        where T : unmanaged => ref MomentsAt<T>(MomentCount - currentStart);

    /// <summary>
    /// Where a prediction that succeeds notes the variance that its draws add to each field. That tells a later update
    /// whether its rounding matters.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> ProcessNoise(int length) => processNoise.AsSpan(0, length);

    /// <summary>Makes the next moments current.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance()
    {
        currentStart = MomentCount - currentStart;
        Revision++;
    }

    internal override double Covariance(int row, int column) =>
        moments[currentStart + Size + Dense.PackedIndex(row, column, Size)];

    /// <summary>Writes the current covariance in full, row-major.</summary>
    internal void UnpackCovariance(Span<double> covariance) =>
        Dense.Unpack(covariance, Current(MomentCount)[Size..], Size);

    internal override void Transfer(ref Archive archive)
    {
        archive.Numbers(moments.AsSpan(currentStart, MomentCount));
        logLikelihood = archive.Sum(logLikelihood);
    }

    private protected StepFrame NewFrame(Linearization linearization) =>
        linearization.NewStepFrame(moments, processNoise);

    /// <summary>Gates an update whose next moments are written, and applies it if it passes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected UpdateResult Conclude(
        UpdateStatus status,
        int present,
        double nis,
        double logKernel,
        double determinant,
        Gate gate
    )
    {
        if (gate.Rejects(nis, present, ref quantiles))
        {
            status = UpdateStatus.Gated;
        }
        else
        {
            Accept(logKernel, determinant);
        }

        return new UpdateResult(status, nis, logKernel, determinant);
    }

    /// <summary>Applies an update whose next moments are written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected void Accept(double logKernel, double determinant)
    {
        Advance();
        logLikelihood.Add(logKernel, determinant);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected bool Rejects(Gate gate, double nis, int present) => gate.Rejects(nis, present, ref quantiles);

    /// <summary>Starts a new run from the next moments.</summary>
    private protected virtual void Restart()
    {
        Advance();
        logLikelihood = LogLikelihoodSum.Zero;
    }

    /// <summary>Writes the next moments from those that the user gave.</summary>
    private protected void WriteNext(GaussianPrior given)
    {
        given.Mean.CopyTo(Next(Size));
        Dense.Pack(Next(MomentCount)[Size..], given.Covariance, Size);
    }

    /// <summary>Writes the next moments from a mean and a form's copy, or throws if they are not finite.</summary>
    private protected void WriteNext(Signature method, ReadOnlySpan<double> mean, CovarianceForm covariance)
    {
        Span<double> next = Next(MomentCount);
        covariance.Pack(next[Size..]);
        for (int i = 0; i < Size; i++)
        {
            next[i] = Fields[i].Wrap(mean[i]);
            ref double variance = ref next[Size + Dense.PackedIndex(i, i, Size)];
            if (!double.IsFinite(next[i]) || !double.IsFinite(variance))
            {
                throw new FilterException(
                    $"'{method.Name}' makes the estimate of '{Fields[i].Name}' or its variance overflow."
                );
            }

            // Only rounding can make a variance negative here.
            variance = variance > 0 ? variance : 0;
        }

        Space.Clamp(next);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref T MomentsAt<T>(int start)
        where T : unmanaged
    {
        if (Unsafe.SizeOf<T>() / sizeof(double) != MomentCount)
        {
            RejectLayout();
        }

        return ref Unsafe.As<double, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(moments), start));
    }

    private static void RejectLayout() => throw new ArgumentException("The struct needs one double for each moment.");
}
