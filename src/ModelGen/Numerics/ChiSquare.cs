namespace ModelGen;

/// <summary>The chi-square distribution.</summary>
internal static class ChiSquare
{
    /// <summary>The value that a chi-square variable stays below with the given probability.</summary>
    public static double Quantile(double probability, double degreesOfFreedom)
    {
        if (probability >= 1)
        {
            return double.PositiveInfinity;
        }

        // Bracket the quantile by doubling, and then bisect.
        double tail = 1 - probability;
        double low = 0;
        double high = degreesOfFreedom + 10;
        while (UpperTail(high, degreesOfFreedom) > tail)
        {
            low = high;
            high = 2 * high;
        }

        while (high - low > 1e-13 * high && high > 1e-300)
        {
            double middle = 0.5 * (low + high);
            if (UpperTail(middle, degreesOfFreedom) > tail)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return high;
    }

    /// <summary>
    /// The probability of exceeding <paramref name="value"/>: the regularised upper incomplete gamma function Q(a, x).
    /// </summary>
    public static double UpperTail(double value, double degreesOfFreedom)
    {
        double a = degreesOfFreedom / 2;
        double x = value / 2;
        if (!(x > 0 && double.IsFinite(x)))
        {
            return x > 0 ? 0 : 1;
        }

        // Both expansions have the factor xᵃ e⁻ˣ / Γ(a).
        double prefactor = Math.Exp(a * Math.Log(x) - x - SpecialFunctions.LogGamma(a));
        if (x < a + 1)
        {
            return 1 - prefactor * LowerTailSeries(a, x);
        }

        return prefactor * UpperTailFraction(a, x);
    }

    // Σ xⁿ / (a (a + 1) … (a + n)).
    private static double LowerTailSeries(double a, double x)
    {
        double term = 1 / a;
        double sum = term;
        for (double divisor = a + 1; term > sum * 1e-17; divisor++)
        {
            term *= x / divisor;
            sum += term;
        }

        return sum;
    }

    // Legendre's continued fraction, evaluated forwards by Lentz's method, whose ratios are c and d.
    private static double UpperTailFraction(double a, double x)
    {
        double denominator = x + 1 - a;
        double c = double.MaxValue;
        double d = 1 / denominator;
        double fraction = d;
        double change = 0;
        for (double n = 1; Math.Abs(change - 1) > 1e-15; n++)
        {
            double numerator = n * (a - n);
            denominator += 2;
            d = 1 / (denominator + numerator * d);
            c = denominator + numerator / c;
            change = c * d;
            fraction *= change;
        }

        return fraction;
    }
}
