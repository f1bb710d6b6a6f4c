namespace ModelGen;

/// <summary>The functions and constants that densities need, beyond those of <see cref="Math"/>.</summary>
internal static class SpecialFunctions
{
    /// <summary>log √(2π), the constant of the normal density.</summary>
    public const double LogRootTau = 0.9189385332046728;

    // Stirling's series reaches full precision from here; Γ(x + 1) = x Γ(x) climbs there.
    private const double StirlingFrom = 15;

    /// <summary>log Γ(x) for x &gt; 0, and NaN otherwise.</summary>
    public static double LogGamma(double x)
    {
        if (!(x > 0))
        {
            return double.NaN;
        }

        double product = 1;
        while (x < StirlingFrom)
        {
            product *= x;
            x++;
        }

        double z = 1 / (x * x);
        double series = (1.0 / 12 - z * (1.0 / 360 - z * (1.0 / 1260 - z * (1.0 / 1680 - z / 1188)))) / x;
        double stirling = (x - 0.5) * Math.Log(x) - x + LogRootTau + series;
        return stirling - Math.Log(product);
    }

    /// <summary>The derivative of <see cref="LogGamma"/>.</summary>
    public static double Digamma(double x)
    {
        if (!(x > 0))
        {
            return double.NaN;
        }

        double reciprocals = 0;
        while (x < StirlingFrom)
        {
            reciprocals += 1 / x;
            x++;
        }

        double z = 1 / (x * x);
        double series = z * (1.0 / 12 - z * (1.0 / 120 - z * (1.0 / 252 - z * (1.0 / 240 - z / 132))));
        double stirling = Math.Log(x) - 0.5 / x - series;
        return stirling - reciprocals;
    }
}
