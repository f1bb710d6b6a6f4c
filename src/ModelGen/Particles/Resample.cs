using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The resampling schemes on spans. Each fills <c>parents</c>, of any length, with indices into <c>weights</c>, which need
/// not add up to 1. A weight of 0 is never chosen.
/// </summary>
public static class Resample
{
    /// <inheritdoc cref="Resampling.Systematic"/>
    public static void Systematic(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) => Fill(Resampling.Systematic, weights, parents, noise);

    /// <summary>Systematic resampling with a given offset in [0, 1).</summary>
    public static void Systematic(ReadOnlySpan<double> weights, Span<int> parents, double offset)
    {
        Require.Weights(weights);
        if (offset is not (>= 0 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(offset), offset, "The offset must be at least 0 and below 1.");
        }

        var ladder = new Ladder(weights, expectedCount: 0);
        for (int i = 0; i < parents.Length; i++)
        {
            parents[i] = ladder.Climb((i + offset) / parents.Length);
        }
    }

    /// <inheritdoc cref="Resampling.Stratified"/>
    public static void Stratified(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) => Fill(Resampling.Stratified, weights, parents, noise);

    /// <inheritdoc cref="Resampling.Residual"/>
    public static void Residual(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) => Fill(Resampling.Residual, weights, parents, noise);

    /// <inheritdoc cref="Resampling.Multinomial"/>
    public static void Multinomial(ReadOnlySpan<double> weights, Span<int> parents, Noise noise) => Fill(Resampling.Multinomial, weights, parents, noise);

    internal static void Fill(Resampling scheme, ReadOnlySpan<double> weights, Span<int> parents, ref RandomBits random)
    {
        if (scheme == Resampling.Systematic)
        {
            Systematic(weights, parents, random.NextUniform());
            return;
        }

        var ladder = new Ladder(weights, scheme == Resampling.Residual ? parents.Length : 0);
        parents = parents[ladder.CopyWholeParts(parents)..];

        // The smallest of k uniform draws is 1 − u^(1/k) of the way, so independent draws can be made in order.
        double logRemaining = 0;
        for (int i = 0; i < parents.Length; i++)
        {
            double uniform = random.NextUniform();
            parents[i] = ladder.Climb(scheme == Resampling.Stratified ? (i + uniform) / parents.Length : 1 - Math.Exp(logRemaining += Math.Log(uniform) / (parents.Length - i)));
        }
    }

    private static void Fill(Resampling scheme, ReadOnlySpan<double> weights, Span<int> parents, Noise noise)
    {
        Require.Weights(weights);
        var random = new RandomBits(RandomBits.Mix(BitConverter.DoubleToUInt64Bits(Require.NotNull(noise, nameof(noise)).Uniform(0, 1))));
        Fill(scheme, weights, parents, ref random);
    }

    /// <summary>Finds the particles at rising fractions of the total weight, or of what is left of it after whole offspring.</summary>
    private ref struct Ladder
    {
        private readonly ReadOnlySpan<double> weights;
        private readonly double perOffspring;
        private readonly double total;
        private readonly int last;
        private int index = -1;
        private double reached;

        public Ladder(ReadOnlySpan<double> weights, int expectedCount)
        {
            this.weights = weights;
            foreach (double weight in weights)
            {
                perOffspring += expectedCount > 0 ? weight / expectedCount : 0;
            }

            for (int i = 0; i < weights.Length; i++)
            {
                total += Rung(i);
                last = Rung(i) > 0 || (total == 0 && weights[i] > 0) ? i : last;
            }
        }

        public readonly int CopyWholeParts(Span<int> parents)
        {
            int filled = 0;
            for (int i = 0; perOffspring > 0 && i < weights.Length; i++)
            {
                int copies = Math.Min((int)(weights[i] / perOffspring), parents.Length - filled);
                parents.Slice(filled, copies).Fill(i);
                filled += copies;
            }

            return filled;
        }

        public int Climb(double fraction)
        {
            while (index < last && reached <= fraction * total)
            {
                reached += Rung(++index);
            }

            return index;
        }

        private readonly double Rung(int i) => perOffspring > 0 ? weights[i] / perOffspring - Math.Floor(weights[i] / perOffspring) : weights[i];
    }
}
