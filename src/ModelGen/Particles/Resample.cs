using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The resampling schemes on spans. Each fills <c>parents</c>, of any length, with indices into <c>weights</c>, which need
/// not add up to 1. A weight of 0 is never chosen.
/// </summary>
public static class Resample
{
    /// <inheritdoc cref="Resampling.Systematic"/>
    public static void Systematic(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) =>
        Fill(Resampling.Systematic, weights, parents, noise);

    /// <summary>Systematic resampling with a given offset in [0, 1).</summary>
    public static void Systematic(ReadOnlySpan<double> weights, Span<int> parents, double offset)
    {
        Require.Weights(weights);
        if (offset is not (>= 0 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(offset), offset, "The offset must be at least 0 and below 1.");
        }

        Fill(Resampling.Systematic, weights, parents, stream: 0, offset);
    }

    /// <inheritdoc cref="Resampling.Stratified"/>
    public static void Stratified(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) =>
        Fill(Resampling.Stratified, weights, parents, noise);

    /// <inheritdoc cref="Resampling.Residual"/>
    public static void Residual(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) =>
        Fill(Resampling.Residual, weights, parents, noise);

    /// <inheritdoc cref="Resampling.Multinomial"/>
    public static void Multinomial(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) =>
        Fill(Resampling.Multinomial, weights, parents, noise);

    /// <summary>Fills the parents, with draws from a stream. Only systematic resampling has an offset instead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Fill(
        Resampling scheme,
        ReadOnlySpan<double> weights,
        Span<int> parents,
        ulong stream,
        double offset = 0
    )
    {
        double perOffspring =
            scheme == Resampling.Residual && !parents.IsEmpty ? Ladder.TotalOf(weights) / parents.Length : 0;
        parents = parents[(perOffspring > 0 ? CopyWholeParts(weights, perOffspring, parents) : 0)..];

        var ladder = new Ladder(weights, perOffspring);
        Span<double> room = stackalloc double[Ladder.Batch + BlockLayout.Granule];
        double logRemaining = 0;
        for (int first = 0, count; first < parents.Length; first += count)
        {
            count = Math.Min(Ladder.Batch, parents.Length - first);
            Span<double> points = room[..BlockLayout.Pad(count)];
            if (scheme == Resampling.Systematic)
            {
                points.Fill(offset);
            }
            else
            {
                BlockLoops.Best.FillUniform(points, stream, first);
            }

            if (scheme is Resampling.Systematic or Resampling.Stratified)
            {
                PlaceInStrata(points, first, parents.Length, ladder.Total);
            }
            else
            {
                PlaceInOrder(points, parents.Length - first, ladder.Total, ref logRemaining);
            }

            ladder.Climb(room, parents.Slice(first, count));
        }
    }

    private static void Fill(Resampling scheme, ReadOnlySpan<double> weights, Span<int> parents, Noise noise)
    {
        Require.Weights(weights);
        double uniform = Require.NotNull(noise, nameof(noise)).Uniform(0, 1);
        Fill(scheme, weights, parents, RandomBits.Mix(BitConverter.DoubleToUInt64Bits(uniform)), uniform);
    }

    // A particle with no whole offspring marks a slot too, and the next one overwrites it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CopyWholeParts(ReadOnlySpan<double> weights, double perOffspring, Span<int> parents)
    {
        parents.Clear();
        long filled = 0;
        for (
            int i = 0;
            i < weights.Length && filled < parents.Length;
            filled += double.ConvertToIntegerNative<long>(weights[i++] / perOffspring)
        )
        {
            parents[(int)filled] = i;
        }

        int count = (int)Math.Min(filled, parents.Length);
        Scans.RunningMaximum(parents[..count]);
        return count;
    }

    /// <summary>Turns uniform draws into one point in each of the strata from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PlaceInStrata(Span<double> points, int first, int strata, double total)
    {
        Vector<double> stratum = Vector.CreateSequence<double>(first, 1);
        foreach (ref Vector<double> point in points.Vectors())
        {
            point = (stratum + point) / strata * total;
            stratum += new Vector<double>(Vector<double>.Count);
        }
    }

    /// <summary>Turns uniform draws into the lowest of some independent points, in order: the least of k lies 1 − u^(1/k) of the remaining way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PlaceInOrder(Span<double> points, int remaining, double total, ref double logRemaining)
    {
        Vector<double> left = Vector.CreateSequence<double>(remaining, -1);
        foreach (ref Vector<double> point in points.Vectors())
        {
            point = LaneMath.Log(point) / Vector.MaxNative(left, Vector<double>.One);
            left -= new Vector<double>(Vector<double>.Count);
        }

        double sum = logRemaining;
        foreach (ref double point in points)
        {
            point = sum += point;
        }

        logRemaining = sum;
        foreach (ref Vector<double> point in points.Vectors())
        {
            point = (Vector<double>.One - LaneMath.ExpOfLogWeight(point)) * total;
        }
    }
}
