using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The log densities of the draws of <see cref="Noise"/>, with all their constants, for <c>[LogLikelihood]</c> methods.
/// Each is −∞ outside its support, and NaN when a parameter is out of range.
/// </summary>
public static class LogDensity
{
    /// <summary>The log density of <see cref="Noise.Normal(double, double)"/> at <paramref name="x"/>.</summary>
    public static double Normal(double x, double mean, double stdDev)
    {
        double z = (x - mean) / stdDev;
        return Scaled(-0.5 * z * z - SpecialFunctions.LogRootTau, stdDev);
    }

    /// <summary>The log density of <see cref="Noise.Uniform"/> at <paramref name="x"/>.</summary>
    public static double Uniform(double x, double min, double max)
    {
        double z = (x - min) / (max - min);

        // z − z is 0 inside the support, and keeps a NaN.
        double standard = z < 0 || z > 1 ? double.NegativeInfinity : z - z;
        return Scaled(standard, max - min);
    }

    /// <summary>The log density of <see cref="Noise.Laplace"/> at <paramref name="x"/>.</summary>
    public static double Laplace(double x, double location, double scale)
    {
        double z = (x - location) / scale;
        return Scaled(-Math.Abs(z) - Math.Log(2), scale);
    }

    /// <summary>The log density of <see cref="Noise.StudentT"/> at <paramref name="x"/>.</summary>
    public static double StudentT(double x, double location, double scale, double degreesOfFreedom)
    {
        double z = (x - location) / scale;
        double power = (degreesOfFreedom + 1) / 2;
        double constant =
            SpecialFunctions.LogGamma(power)
            - SpecialFunctions.LogGamma(degreesOfFreedom / 2)
            - 0.5 * Math.Log(Math.PI * degreesOfFreedom);
        double standard = constant - power * Math.Log(1 + z * z / degreesOfFreedom);
        return Scaled(standard, scale);
    }

    /// <summary>The log density of <see cref="Noise.Exponential"/> at <paramref name="x"/>.</summary>
    public static double Exponential(double x, double rate)
    {
        double standard = x * rate < 0 ? double.NegativeInfinity : -x * rate;
        return Scaled(standard, 1 / rate);
    }

    /// <summary>The log density of <see cref="Noise.Gamma"/> at <paramref name="x"/>.</summary>
    public static double Gamma(double x, double shape, double scale)
    {
        double z = x / scale;
        double standard =
            z < 0 ? double.NegativeInfinity : TimesLog(shape - 1, z) - z - SpecialFunctions.LogGamma(shape);
        return Scaled(standard, scale);
    }

    /// <summary>The log density of <see cref="Noise.LogNormal"/> at <paramref name="x"/>.</summary>
    public static double LogNormal(double x, double mu, double sigma)
    {
        if (x <= 0)
        {
            return double.NegativeInfinity;
        }

        double log = Math.Log(x);
        return Normal(log, mu, sigma) - log;
    }

    /// <summary>The log probability that <see cref="Noise.Poisson"/> gives <paramref name="count"/>.</summary>
    public static double Poisson(double count, double mean)
    {
        if (count < 0 || Math.Floor(count) < count)
        {
            return double.NegativeInfinity;
        }

        if (mean < 0)
        {
            return double.NaN;
        }

        return TimesLog(count, mean) - mean - SpecialFunctions.LogGamma(count + 1);
    }

    /// <summary>The log probability that <see cref="Noise.Binomial"/> gives <paramref name="count"/>.</summary>
    public static double Binomial(double count, double trials, double probability) =>
        ScalarMath.BinomialLogDensity(count, trials, probability);

    /// <summary>The log probability that <see cref="Noise.NegativeBinomial"/> gives <paramref name="count"/>.</summary>
    public static double NegativeBinomial(double count, double mean, double size) =>
        ScalarMath.NegativeBinomialLogDensity(count, mean, size);

    /// <summary>The log density of <see cref="Noise.Beta"/> at <paramref name="x"/>.</summary>
    public static double Beta(double x, double a, double b) => ScalarMath.BetaLogDensity(x, a, b);

    // From the log density of the standardised variable to that of the variable itself.
    private static double Scaled(double standard, double scale) => scale > 0 ? standard - Math.Log(scale) : double.NaN;

    // Takes 0 × log 0 to be 0.
    private static double TimesLog(double factor, double x) => factor == 0 ? 0 : factor * Math.Log(x);
}
