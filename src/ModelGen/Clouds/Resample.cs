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
    [SkipLocalsInit]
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

        double mass = offspring.Total(weights);
        if (mass == 0)
        {
            FillWithLast(weights, parents);
            return;
        }

        var points = new ResamplingPoints(scheme, parents.Length, mass, offspring.Quantum, stream, offset);
        var inverseCdf = new InverseCdf(weights, offspring, stackalloc double[InverseCdf.Room]);
        Span<double> room = stackalloc double[InverseCdf.Room];
        double logRemaining = 0;
        for (int batch = 0; batch < points.Batches; batch++)
        {
            if (ResamplingPoints.AreIndependent(scheme))
            {
                double logShare = points.DrawLogShares(room, batch);
                points.PlaceInOrder(room, batch, room, logRemaining);
                logRemaining += logShare;
            }
            else
            {
                points.PlaceInStrata(room, batch);
            }

            inverseCdf.FindParents(room, parents.Slice(batch * BlockLayout.Size, points.CountIn(batch)));
        }
    }

    /// <summary>Gives out whole offspring while there are slots, and returns how many it filled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static int FillWholeOffspring(
        ReadOnlySpan<double> weights,
        ExpectedOffspring offspring,
        Span<int> parents,
        int firstParticle = 0
    )
    {
        parents.Clear();

        // A particle with no whole offspring marks a slot too, and the next one overwrites it.
        long filled = 0;
        for (int i = 0; i < weights.Length && filled < parents.Length; i++)
        {
            parents[(int)filled] = firstParticle + i;
            filled += double.ConvertToIntegerNative<long>(offspring.Of(weights[i]));
        }

        int count = (int)Math.Min(filled, parents.Length);
        Scans.RunningMaximum(parents[..count]);
        return count;
    }

    /// <summary>
    /// If rounding leaves slots but no fraction to draw by, the last particle with weight takes them.
    /// </summary>
    internal static void FillWithLast(ReadOnlySpan<double> weights, Span<int> parents) =>
        parents.Fill(weights.LastIndexOfAnyExcept(0.0));

    private static void Fill(Resampling scheme, ReadOnlySpan<double> weights, Span<int> parents, Noise noise)
    {
        Require.Weights(weights);
        Require.NotNull(noise, nameof(noise));

        // One draw serves as the systematic offset, and as the seed of the other schemes' streams.
        double uniform = noise.Uniform(0, 1);
        ulong stream = RandomBits.Mix(BitConverter.DoubleToUInt64Bits(uniform));
        Fill(scheme, weights, parents, stream, offset: uniform);
    }
}
