namespace ModelGen;

/// <summary>A sum of squared errors, and the bounds within which a right model keeps it.</summary>
/// <param name="Sum">The statistic.</param>
/// <param name="Expected">Its mean under a right model.</param>
/// <param name="Lower">Its lower bound.</param>
/// <param name="Upper">Its upper bound.</param>
internal readonly record struct SizeTest(double Sum, double Expected, double Lower, double Upper)
{
    public Verdict Verdict
    {
        get
        {
            if (Sum < Lower)
            {
                return Verdict.UnderConfident;
            }

            return Sum <= Upper ? Verdict.Consistent : Verdict.OverConfident;
        }
    }

    /// <summary>The test of a chi-square variable, which fails on either side at half the given rate.</summary>
    public static SizeTest OfChiSquare(double sum, double degreesOfFreedom, double falseAlarms)
    {
        if (degreesOfFreedom == 0)
        {
            return default;
        }

        double lower = ChiSquare.Quantile(falseAlarms / 2, degreesOfFreedom);
        double upper = ChiSquare.Quantile(1 - falseAlarms / 2, degreesOfFreedom);
        return new SizeTest(sum, degreesOfFreedom, lower, upper);
    }

    /// <summary>
    /// The bounds for the filter's own mean, which is outside them exactly when the sum is. Without a gate, that mean
    /// is the sum over the count.
    /// </summary>
    public (double Lower, double Upper) BoundsFor(double mean, double expectedMean)
    {
        double scale = mean / Sum;
        if (!(scale > 0 && double.IsFinite(scale)))
        {
            scale = Expected > 0 ? expectedMean / Expected : 0;
        }

        return (scale * Lower, scale * Upper);
    }
}
