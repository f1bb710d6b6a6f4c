namespace ModelGen;

/// <summary>The standard normal distribution.</summary>
internal static class StandardNormal
{
    /// <summary>Half the width of its central 95%.</summary>
    public const double Quantile975 = 1.959963984540054;

    /// <summary>The probability of lying further from 0 than a value does.</summary>
    public static double BothTails(double value) => ChiSquare.UpperTail(value * value, degreesOfFreedom: 1);

    /// <summary>The value below which it lies with a probability strictly between 0 and 1, to about 1e-6.</summary>
    public static double Quantile(double probability)
    {
        // Hastings's approximation is within 4.5e-4, and a step of Newton's method squares that.
        double tail = Math.Min(probability, 1 - probability);
        double t = Math.Sqrt(-2 * Math.Log(tail));
        double numerator = 2.515517 + t * (0.802853 + t * 0.010328);
        double denominator = 1 + t * (1.432788 + t * (0.189269 + t * 0.001308));
        double rough = Math.Abs(t - numerator / denominator);

        double density = Math.Exp(-0.5 * rough * rough) / Math.Sqrt(2 * Math.PI);
        double distance = rough + (BothTails(rough) / 2 - tail) / density;
        return probability < 0.5 ? -distance : distance;
    }
}
