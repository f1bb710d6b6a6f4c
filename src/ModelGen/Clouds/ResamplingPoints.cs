using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The rising points of the cumulative mass at which a scheme takes its parents. They come in batches of a block, which
/// any thread can make in any order.
/// </summary>
/// <param name="Scheme">The scheme.</param>
/// <param name="Count">How many points there are.</param>
/// <param name="Total">The particles' total mass, which every point is below.</param>
/// <param name="Quantum">What the masses are multiples of.</param>
/// <param name="Stream">The random stream.</param>
/// <param name="Offset">What systematic resampling has instead.</param>
internal readonly record struct ResamplingPoints(
    Resampling Scheme,
    int Count,
    double Total,
    double Quantum,
    ulong Stream,
    double Offset = 0
)
{
    public int Batches => (int)(((long)Count + BlockLayout.Size - 1) / BlockLayout.Size);

    /// <summary>Whether a scheme's points are independent draws, in order, and not one in each stratum.</summary>
    public static bool AreIndependent(Resampling scheme) => scheme is Resampling.Multinomial or Resampling.Residual;

    public int CountIn(int batch) => Math.Min(BlockLayout.Size, Count - batch * BlockLayout.Size);

    /// <summary>Writes a batch of one point in each stratum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PlaceInStrata(Span<double> room, int batch)
    {
        Span<double> points = LanesOf(room, batch);
        if (Scheme == Resampling.Systematic)
        {
            points.Fill(Offset);
        }
        else
        {
            BlockLoops.Best.FillUniform(points, Stream, batch * BlockLayout.Size);
        }

        // The total differs from the number of strata only by rounding. Points keep that far from the strata's ends,
        // where it could give one particle's offspring to its neighbour.
        double drift = Math.Min(Math.Abs(Total - Count), 0.25);
        var lowest = new Vector<double>(drift);
        var highest = new Vector<double>(1 - drift - Quantum);

        var width = new Vector<double>(Total / Count);
        var last = new Vector<double>(Math.BitDecrement(Total));
        Vector<double> stratum = Vector.CreateSequence<double>(batch * BlockLayout.Size, 1);
        foreach (ref Vector<double> point in points.Vectors())
        {
            point = Vector.MinNative((stratum + Vector.ClampNative(point, lowest, highest)) * width, last);
            stratum += new Vector<double>(Vector<double>.Count);
        }
    }

    /// <summary>
    /// Draws a batch of independent points, as the log of the share of the way that remains after each, of what
    /// remained before the batch. The least of k points leaves u^(1/k) of the way. Returns the last of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public double DrawLogShares(Span<double> room, int batch)
    {
        Span<double> logs = LanesOf(room, batch);
        Span<double> uniforms = stackalloc double[logs.Length];
        BlockLoops.Best.FillUniform(uniforms, Stream, batch * BlockLayout.Size);
        BlockLoops.Best.Apply(ColumnFunction.Log, logs, uniforms, uniforms, ahead: default);

        Vector<double> pointsLeft = Vector.CreateSequence<double>(Count - batch * BlockLayout.Size, -1);
        foreach (ref Vector<double> log in logs.Vectors())
        {
            log /= Vector.MaxNative(pointsLeft, Vector<double>.One);
            pointsLeft -= new Vector<double>(Vector<double>.Count);
        }

        Scans.RunningSum(logs, start: 0);
        return logs[^1];
    }

    /// <summary>Writes a batch of independent points, from what <see cref="DrawLogShares"/> gave for it.</summary>
    /// <param name="room">Where to, which may be where the shares are.</param>
    /// <param name="batch">The batch.</param>
    /// <param name="logShares">The shares.</param>
    /// <param name="logRemaining">The sum of the last shares of the batches before.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PlaceInOrder(Span<double> room, int batch, ReadOnlySpan<double> logShares, double logRemaining)
    {
        Span<double> points = LanesOf(room, batch);
        BlockLoops.Best.Exponentiate(points, logShares, largest: -logRemaining, ahead: default);

        var total = new Vector<double>(Total);
        var last = new Vector<double>(Math.BitDecrement(Total));
        foreach (ref Vector<double> point in points.Vectors())
        {
            point = Vector.ClampNative((Vector<double>.One - point) * total, Vector<double>.Zero, last);
        }

        // Rounding can swap two points that are very close, and a search could then stop at a weight of 0.
        Scans.MakeRising(points);
    }

    private Span<double> LanesOf(Span<double> room, int batch) => room[..BlockLayout.Pad(CountIn(batch))];
}
