namespace ModelGen.Plots;

/// <summary>
/// One field's posterior at one step, as a density on evenly spaced points. An angle's is unrolled about its mean.
/// </summary>
internal sealed record Marginal(double Low, double High, double[] Densities)
{
    private const int Points = 120;

    public double Mode => At(Array.IndexOf(Densities, Densities.Max()));

    private double Step => (High - Low) / (Densities.Length - 1);

    public static Marginal Of<TState>(IFilter<TState> filter, int field, double mean)
    {
        // A field that is known exactly still needs some width to be drawn.
        double stdDev = Math.Sqrt(Math.Max(0, filter.Covariance(field, field)));
        double leastSpread = 1e-12 * Math.Max(1, Math.Abs(mean));
        double spread = Math.Max(stdDev, leastSpread);

        if (filter is CloudFilter<TState> cloud && !cloud.IsMarginalized(field))
        {
            return OfWeightedPoints(cloud, field, mean, spread);
        }

        return OfNormal(mean, spread);
    }

    public double At(int index) => Low + index * Step;

    public double Density(double value)
    {
        double place = (value - Low) / Step;
        bool isInside = place >= 0 && place < Densities.Length - 1;
        return isInside ? double.Lerp(Densities[(int)place], Densities[(int)place + 1], place % 1) : 0;
    }

    public double Quantile(double probability)
    {
        double remaining = probability * Densities.Sum();
        int index = 0;
        while (index < Densities.Length - 1 && remaining > Densities[index])
        {
            remaining -= Densities[index];
            index++;
        }

        // A point's mass lies evenly over half a step to each side of it.
        double offset = Densities[index] > 0 ? remaining / Densities[index] - 0.5 : 0;
        return At(index) + offset * Step;
    }

    // Four standard deviations to each side.
    private static Marginal OfNormal(double mean, double stdDev)
    {
        var densities = new double[Points];
        for (int i = 0; i < Points; i++)
        {
            double standardScore = 8.0 * i / (Points - 1) - 4;
            densities[i] = Math.Exp(LogDensity.Normal(standardScore, 0, 1)) / stdDev;
        }

        return new Marginal(mean - 4 * stdDev, mean + 4 * stdDev, densities);
    }

    private static Marginal OfWeightedPoints<TState>(CloudFilter<TState> cloud, int field, double mean, double spread)
    {
        const double Tail = 2e-4;
        bool isAngle = cloud.Fields[field].IsAngle;
        double Unrolled(double value) => isAngle ? mean + ModelMath.WrapAngle(value - mean) : value;

        double origin = cloud.Fields[field].RotationAxis is null ? 0 : mean;
        bool isCount = cloud.Fields[field].IsCount;
        double margin = isCount ? Math.Ceiling(spread / 2) : spread / 2;
        double low = Unrolled(origin + cloud.Quantile(field, Tail)) - margin;
        double high = Unrolled(origin + cloud.Quantile(field, 1 - Tail)) + margin;
        double step = Spacing(cloud, field, high - low);
        var densities = new double[(int)Math.Ceiling((high - low) / step) + 1];

        // Each point's weight goes to the two nearest places.
        ReadOnlySpan<double> values = PointValues.Of(cloud, field);
        ReadOnlySpan<double> weights = cloud.Weights;
        for (int i = 0; i < values.Length; i++)
        {
            double place = (Unrolled(values[i]) - low) / step;
            if (place >= 0 && place < densities.Length - 1)
            {
                int below = (int)place;
                double fraction = place % 1;
                densities[below] += weights[i] * (1 - fraction) / step;
                densities[below + 1] += weights[i] * fraction / step;
            }
        }

        // The fewer the particles, the more they are smoothed. Small counts keep their own probabilities.
        if (cloud is ParticleFilter<TState> particles && !(isCount && step == 1))
        {
            double passes = Math.Min(40, 300 / Math.Pow(particles.EffectiveSampleSize, 0.6));
            for (int pass = 0; pass < passes; pass++)
            {
                densities = Blurred(densities);
            }
        }

        return new Marginal(low, low + step * (densities.Length - 1), densities);
    }

    // The places are no closer than a grid's own cells, or than whole numbers for a count.
    private static double Spacing<TState>(CloudFilter<TState> cloud, int field, double width)
    {
        double spacing = width / (Points - 1);
        double cell = cloud.Fields[field].IsCount ? 1 : (cloud as GridFilter<TState>)?.AxisOf(field)?.Step ?? 0;
        return cell > 0 ? cell * Math.Ceiling(spacing / cell) : spacing;
    }

    private static double[] Blurred(double[] densities)
    {
        var blurred = new double[densities.Length];
        for (int i = 0; i < densities.Length; i++)
        {
            double before = i > 0 ? densities[i - 1] : 0;
            double after = i + 1 < densities.Length ? densities[i + 1] : 0;
            blurred[i] = (before + 2 * densities[i] + after) / 4;
        }

        return blurred;
    }
}
