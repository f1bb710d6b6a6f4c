using ModelGen.CompilerServices;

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

        double low = 0,
            high = degreesOfFreedom + 10;
        while (UpperTail(high, degreesOfFreedom) > 1 - probability)
        {
            (low, high) = (high, 2 * high);
        }

        while (high - low > 1e-13 * high && high > 1e-300)
        {
            double middle = 0.5 * (low + high);
            (low, high) = UpperTail(middle, degreesOfFreedom) > 1 - probability ? (middle, high) : (low, middle);
        }

        return high;
    }

    /// <summary>The probability of exceeding <paramref name="value"/>: the regularised upper incomplete gamma function.</summary>
    public static double UpperTail(double value, double degreesOfFreedom)
    {
        double a = degreesOfFreedom / 2,
            x = value / 2;
        if (!(x > 0 && double.IsFinite(x)))
        {
            return x > 0 ? 0 : 1;
        }

        double front = Math.Exp(a * Math.Log(x) - x - ScalarMath.LogGamma(a));
        if (x < a + 1)
        {
            double sum = 1 / a;
            for (double term = sum, n = a + 1; term > sum * 1e-17; n++)
            {
                sum += term *= x / n;
            }

            return 1 - front * sum;
        }

        // Legendre's continued fraction, evaluated forwards by Lentz's method.
        double b = x + 1 - a,
            c = double.MaxValue,
            d = 1 / b,
            fraction = d;
        for (double n = 1, change = 0; Math.Abs(change - 1) > 1e-15; n++)
        {
            double numerator = n * (a - n);
            b += 2;
            d = 1 / (b + numerator * d);
            c = b + numerator / c;
            fraction *= change = c * d;
        }

        return front * fraction;
    }
}
