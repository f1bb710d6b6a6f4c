using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The resampling schemes on spans. Each fills <c>parents</c>, of any length, with indices into <c>weights</c>, which
/// need not add up to 1. A weight of 0 is never chosen.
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

    /// <summary>
    /// Fills the parents, with draws from a stream. Only systematic resampling has an offset instead. Weights that are
    /// known to add up to 1 save a pass.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void Fill(
        Resampling scheme,
        ReadOnlySpan<double> weights,
        Span<int> parents,
        ulong stream,
        double offset = 0,
        bool isNormalized = false
    )
    {
        if (parents.IsEmpty)
        {
            return;
        }

        double total = isNormalized ? 1 : ExpectedOffspring.CompensatedSum(weights);
        var offspring = new ExpectedOffspring(total, parents.Length);

        // Residual resampling gives out the whole offspring first, and draws only the rest.
        if (scheme == Resampling.Residual)
        {
            int filled = FillWholeOffspring(weights, offspring, parents);
            parents = parents[filled..];
            offspring = offspring with { KeepsOnlyFractions = true };
        }

        var inverseCdf = new InverseCdf(weights, offspring);
        Span<double> room = stackalloc double[InverseCdf.Batch + BlockLayout.Granule];
        double logRemaining = 0;
        int first = 0;
        while (first < parents.Length)
        {
            int count = Math.Min(InverseCdf.Batch, parents.Length - first);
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
                PlaceInStrata(points, first, parents.Length, inverseCdf.Total, offspring.Quantum);
            }
            else
            {
                PlaceInOrder(points, parents.Length - first, inverseCdf.Total, ref logRemaining);
            }

            inverseCdf.FindParents(room, parents.Slice(first, count));
            first += count;
        }
    }

    private static void Fill(Resampling scheme, ReadOnlySpan<double> weights, Span<int> parents, Noise noise)
    {
        Require.Weights(weights);
        Require.NotNull(noise, nameof(noise));

        // One draw serves as the systematic offset, and as the seed of the other schemes' streams.
        double uniform = noise.Uniform(0, 1);
        ulong stream = RandomBits.Mix(BitConverter.DoubleToUInt64Bits(uniform));
        Fill(scheme, weights, parents, stream, offset: uniform);
    }

    // A particle with no whole offspring marks a slot too, and the next one overwrites it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int FillWholeOffspring(ReadOnlySpan<double> weights, ExpectedOffspring offspring, Span<int> parents)
    {
        parents.Clear();

        long filled = 0;
        for (int particle = 0; particle < weights.Length && filled < parents.Length; particle++)
        {
            parents[(int)filled] = particle;
            filled += double.ConvertToIntegerNative<long>(offspring.Of(weights[particle]));
        }

        int count = (int)Math.Min(filled, parents.Length);
        Scans.RunningMaximum(parents[..count]);
        return count;
    }

    /// <summary>Turns uniform draws into one point in each of the strata from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PlaceInStrata(Span<double> points, int first, int strata, double total, double quantum)
    {
        // The total differs from the number of strata only by rounding. Points keep that far from the strata's ends,
        // where it could give one particle's offspring to its neighbour.
        double drift = Math.Min(Math.Abs(total - strata), 0.25);
        var lowest = new Vector<double>(drift);
        var highest = new Vector<double>(1 - drift - quantum);

        double width = total / strata;
        Vector<double> stratum = Vector.CreateSequence<double>(first, 1);
        foreach (ref Vector<double> point in points.Vectors())
        {
            point = (stratum + Vector.ClampNative(point, lowest, highest)) * width;
            stratum += new Vector<double>(Vector<double>.Count);
        }
    }

    /// <summary>
    /// Turns uniform draws into the lowest of some independent points, in order: the least of k lies 1 − u^(1/k) of the
    /// remaining way.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PlaceInOrder(Span<double> points, int remaining, double total, ref double logRemaining)
    {
        Vector<double> pointsLeft = Vector.CreateSequence<double>(remaining, -1);
        foreach (ref Vector<double> point in points.Vectors())
        {
            point = LaneMath.Log(point) / Vector.MaxNative(pointsLeft, Vector<double>.One);
            pointsLeft -= new Vector<double>(Vector<double>.Count);
        }

        // The way that remains shrinks by each factor in turn, so their logs add.
        double sum = logRemaining;
        foreach (ref double point in points)
        {
            sum += point;
            point = sum;
        }

        logRemaining = sum;

        foreach (ref Vector<double> point in points.Vectors())
        {
            point = (Vector<double>.One - LaneMath.ExpOfLogWeight(point)) * total;
        }
    }
}
