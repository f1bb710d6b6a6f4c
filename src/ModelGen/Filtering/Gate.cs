using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>Rejects readings that lie too far from their prediction. The default gate accepts all.</summary>
public readonly struct Gate
{
    // At most one of these is set, and the other is 0.
    private readonly double limit;
    private readonly double probability;

    private Gate(double limit, double probability)
    {
        this.limit = limit;
        this.probability = probability;
    }

    // Neither is ever negative, so one comparison tests both.
    internal bool IsOpen
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => limit + probability <= 0;
    }

    /// <summary>Rejects a reading whose squared Mahalanobis distance exceeds <paramref name="limit"/>.</summary>
    public static Gate Nis(double limit) =>
        limit > 0
            ? new(limit, 0)
            : throw new ArgumentOutOfRangeException(nameof(limit), limit, "The limit must be positive.");

    /// <summary>
    /// Passes a reading that follows the model with the given probability, such as 0.999. The limit is the chi-square
    /// quantile for the number of components that are present.
    /// </summary>
    public static Gate Probability(double probability) =>
        probability is > 0 and <= 1
            ? new(0, probability)
            : throw new ArgumentOutOfRangeException(
                nameof(probability),
                probability,
                "The probability must be above 0 and at most 1."
            );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal bool Rejects(double nis, int components, ref Quantiles quantiles)
    {
        if (probability == 0)
        {
            return limit != 0 && nis > limit;
        }

        return nis > GateBounds.Lower(1 - probability, components) && Exceeds(nis, components, ref quantiles);
    }

    /// <summary>A value up to which every NIS passes. It is close to <see cref="Limit"/>, and far quicker.</summary>
    internal double Floor(int components)
    {
        if (IsOpen || probability == 1)
        {
            return double.PositiveInfinity;
        }

        return probability == 0 ? limit : GateBounds.Lower(1 - probability, components);
    }

    /// <summary>The largest NIS that passes.</summary>
    internal double Limit(int components, ref Quantiles quantiles)
    {
        if (IsOpen)
        {
            return double.PositiveInfinity;
        }

        return probability == 0 ? limit : quantiles.Get(probability, components);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Exceeds(double nis, int components, ref Quantiles quantiles)
    {
        if (probability == 1)
        {
            return false;
        }

        if (components is < 1 or > GateBounds.MostComponents)
        {
            return nis > quantiles.Get(probability, components);
        }

        double tail = 1 - probability;
        return nis > GateBounds.Upper(tail, components) || ChiSquare.UpperTail(nis, components) < tail;
    }

    /// <summary>
    /// A filter's memory of the chi-square quantiles that its gates have needed, since each takes microseconds.
    /// </summary>
    internal struct Quantiles
    {
        private const int Capacity = 8;

        private Entries entries;
        private int oldest;

        public double Get(double probability, int components)
        {
            foreach (ref readonly var entry in entries)
            {
                if (entry.Probability == probability && entry.Components == components)
                {
                    return entry.Limit;
                }
            }

            double limit = ChiSquare.Quantile(probability, components);
            entries[oldest] = (probability, components, limit);
            oldest = (oldest + 1) % Capacity;
            return limit;
        }

        [InlineArray(Capacity)]
        private struct Entries
        {
            private (double Probability, int Components, double Limit) first;
        }
    }
}
