using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>
/// The buffers of a Gaussian filter that a <see cref="GeneratedStep"/> reads and writes. Each is asked for with a
/// constant length, which lets the JIT drop bounds checks. Matrices lie row after row, a covariance as its upper
/// triangle, and a lower factor as the upper triangle of its transpose.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class StepFrame
{
    private readonly int states;
    private readonly int momentCount;
    private readonly double[] moments;
    private readonly double[] processNoise;
    private readonly double[] jacobian;
    private readonly double[] noiseJacobian;
    private readonly double[] factors;
    private readonly double[] residuals;
    private readonly double[] conditionals;
    private readonly double[] correction;

    // Where the current set of moments starts. Each side's factor lies where its covariance does among those.
    private int currentStart;

    internal StepFrame(
        int mostOutputs,
        double[] moments,
        double[] processNoise,
        double[] jacobian,
        double[] noiseJacobian
    )
    {
        states = processNoise.Length;
        this.processNoise = processNoise;
        this.moments = moments;
        this.jacobian = jacobian;
        this.noiseJacobian = noiseJacobian;
        momentCount = moments.Length / 2;
        factors = new double[moments.Length];
        residuals = new double[mostOutputs];
        conditionals = new double[2 * mostOutputs];
        correction = new double[states];
    }

    /// <summary>An update's squared Mahalanobis distance.</summary>
    public double Nis { get; set; }

    /// <summary>The determinant of an update's innovation covariance.</summary>
    public double Determinant { get; set; }

    /// <summary>F or H.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Jacobian(int length) => jacobian.AsSpan(0, length);

    /// <summary>L or M.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> NoiseJacobian(int length) => noiseJacobian.AsSpan(0, length);

    /// <summary>The innovation, with NaN for a missing component.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Residuals(int length) => residuals.AsSpan(0, length);

    /// <summary>The current mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Mean(int length) => moments.AsSpan(currentStart, length);

    /// <summary>The current covariance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Covariance(int length) => moments.AsSpan(currentStart + states, length);

    /// <summary>Its factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Factor(int length) => factors.AsSpan(currentStart + states, length);

    /// <summary>Where a whole step writes the next mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> NextMean(int length) => moments.AsSpan(momentCount - currentStart, length);

    /// <summary>Where a prediction that has succeeded notes the variance that it has added to each field.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> ProcessNoise(int length) => processNoise.AsSpan(0, length);

    /// <summary>Where a step writes the next covariance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> NextCovariance(int length) => moments.AsSpan(momentCount - currentStart + states, length);

    /// <summary>Where it writes the next factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> NextFactor(int length) => factors.AsSpan(momentCount - currentStart + states, length);

    /// <summary>Where an update writes how far it moves the mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Correction(int length) => correction.AsSpan(0, length);

    /// <summary>
    /// Where it writes each component's residual, and then its variance, given the earlier components.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Conditionals(int length) => conditionals.AsSpan(0, length);

    /// <summary>Turns to the side of the buffers that is current.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal StepFrame On(int side)
    {
        currentStart = side * momentCount;
        return this;
    }
}
