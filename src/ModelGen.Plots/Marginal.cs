namespace ModelGen.Plots;

/// <summary>One field's posterior at one step, as a density on evenly spaced points. An angle's is unrolled about its mean.</summary>
internal sealed record Marginal(double Low, double High, double[] Densities)
{
    private const int Points = 120;

    public double Mode => At(Array.IndexOf(Densities, Densities.Max()));

    private double Step => (High - Low) / (Densities.Length - 1);

    public static Marginal Of<TState>(IFilter<TState> filter, int field, double mean)
    {
        double spread = Math.Max(
            Math.Sqrt(Math.Max(0, filter.Covariance(field, field))),
            1e-12 * Math.Max(1, Math.Abs(mean))
        );
        if (filter is not CloudFilter<TState> cloud || cloud.IsMarginalized(field))
        {
            return new Marginal(
                mean - 4 * spread,
                mean + 4 * spread,
                [
                    .. Enumerable
                        .Range(0, Points)
                        .Select(i => Math.Exp(LogDensity.Normal(8.0 * i / (Points - 1) - 4, 0, 1)) / spread),
                ]
            );
        }

        // Each point's weight goes to the two nearest places. Those are no closer than a grid's own cells, and a few particles are smoothed.
        double Unrolled(double value) =>
            filter.Fields[field].IsAngle ? mean + ModelMath.WrapAngle(value - mean) : value;
        double low = Unrolled(cloud.Quantile(field, 2e-4)) - spread / 2,
            high = Unrolled(cloud.Quantile(field, 1 - 2e-4)) + spread / 2;
        double cell = cloud is GridFilter<TState> grid ? grid.AxisOf(field)?.Step ?? 0 : 0,
            step = cell > 0 ? cell * Math.Ceiling((high - low) / (Points - 1) / cell) : (high - low) / (Points - 1);
        var densities = new double[(int)Math.Ceiling((high - low) / step) + 1];
        ReadOnlySpan<double> values = cloud.Values(field),
            weights = cloud.Weights;
        for (int i = 0; i < values.Length; i++)
        {
            if ((Unrolled(values[i]) - low) / step is >= 0 and var place && place < densities.Length - 1)
            {
                densities[(int)place] += weights[i] * (1 - place % 1) / step;
                densities[(int)place + 1] += weights[i] * (place % 1) / step;
            }
        }

        for (
            int pass = 0;
            pass
                < (
                    cloud is ParticleFilter<TState> particles
                        ? Math.Min(40, 300 / Math.Pow(particles.EffectiveSampleSize, 0.6))
                        : 0
                );
            pass++
        )
        {
            densities =
            [
                .. densities.Select(
                    (own, i) =>
                        (densities.ElementAtOrDefault(i - 1) + 2 * own + densities.ElementAtOrDefault(i + 1)) / 4
                ),
            ];
        }

        return new Marginal(low, low + step * (densities.Length - 1), densities);
    }

    public double At(int index) => Low + index * Step;

    public double Density(double value) =>
        (value - Low) / Step is >= 0 and var place && place < Densities.Length - 1
            ? double.Lerp(Densities[(int)place], Densities[(int)place + 1], place % 1)
            : 0;

    public double Quantile(double probability)
    {
        (double left, int index) = (probability * Densities.Sum(), 0);
        for (; index < Densities.Length - 1 && left > Densities[index]; index++)
        {
            left -= Densities[index];
        }

        return At(index) + (Densities[index] > 0 ? left / Densities[index] - 0.5 : 0) * Step;
    }
}
