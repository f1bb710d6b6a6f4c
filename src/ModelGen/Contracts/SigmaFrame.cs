using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace ModelGen.CompilerServices;

/// <summary>What a generated unscented transform needs besides its <see cref="StepFrame"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SigmaFrame
{
    private readonly double[] weights = new double[4];
    private readonly double[] value;
    private readonly double[] offsets;
    private readonly double[] results;

    internal SigmaFrame(double[] value, int mostLanes, int offsetColumns, int resultColumns)
    {
        this.value = value;
        offsets = new double[offsetColumns * mostLanes];
        results = new double[resultColumns * mostLanes];
    }

    /// <summary>
    /// The spread of the points in standard deviations; a half over that; the share of the sum of an output's
    /// curvatures that is added to each; and the share of a squared value below which differences of points resolve no
    /// variance.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Weights(int length) => weights.AsSpan(0, length);

    /// <summary>Where the transform writes its mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Value(int length) => value.AsSpan(0, length);

    /// <summary>
    /// How far each point lies from the centre, in a column for each field and draw. A frame serves one method, so the
    /// places that it never writes stay 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Offsets(int length) => offsets.AsSpan(0, length);

    /// <summary>What the kernel has found at each point, in a column for each output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Results(int length) => results.AsSpan(0, length);

    /// <summary>The points as lanes, in columns that lie whole multiples of the widest vector apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block Points(int count, int stride)
    {
        int width = Vector512.IsHardwareAccelerated ? Vector512<double>.Count : Vector<double>.Count;
        return new Block(offsets, results, stride, length: (count + width - 1) & -width);
    }

    internal void SetWeights(double spread, double mixing, double leastResolvedShare)
    {
        weights[0] = spread;
        weights[1] = 0.5 / spread;
        weights[2] = mixing;
        weights[3] = leastResolvedShare;
    }
}
