using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The log densities of the draws of <see cref="Noise"/>, with all their constants, for <c>[LogLikelihood]</c> methods.
/// Each is −∞ outside its support, and NaN when a parameter is out of range.
/// </summary>
public static class LogDensity
{
    internal const double LogRootTau = 0.9189385332046728;

    /// <summary>The log density of <see cref="Noise.Normal(double, double)"/> at <paramref name="x"/>.</summary>
    public static double Normal(double x, double mean, double stdDev)
    {
        double z = (x - mean) / stdDev;
        return Scaled(-0.5 * z * z - LogRootTau, stdDev);
    }

    /// <summary>The log density of <see cref="Noise.Uniform"/> at <paramref name="x"/>.</summary>
    public static double Uniform(double x, double min, double max)
    {
        double z = (x - min) / (max - min);
        return Scaled(z < 0 || z > 1 ? double.NegativeInfinity : z - z, max - min);
    }

    /// <summary>The log density of <see cref="Noise.Laplace"/> at <paramref name="x"/>.</summary>
    public static double Laplace(double x, double location, double scale) =>
        Scaled(-Math.Abs((x - location) / scale) - Math.Log(2), scale);

    /// <summary>The log density of <see cref="Noise.StudentT"/> at <paramref name="x"/>.</summary>
    public static double StudentT(double x, double location, double scale, double degreesOfFreedom)
    {
        double z = (x - location) / scale,
            power = (degreesOfFreedom + 1) / 2;
        double constant =
            ScalarMath.LogGamma(power)
            - ScalarMath.LogGamma(degreesOfFreedom / 2)
            - 0.5 * Math.Log(Math.PI * degreesOfFreedom);
        return Scaled(constant - power * Math.Log(1 + z * z / degreesOfFreedom), scale);
    }

    /// <summary>The log density of <see cref="Noise.Exponential"/> at <paramref name="x"/>.</summary>
    public static double Exponential(double x, double rate) =>
        Scaled(x * rate < 0 ? double.NegativeInfinity : -x * rate, 1 / rate);

    /// <summary>The log density of <see cref="Noise.Gamma"/> at <paramref name="x"/>.</summary>
    public static double Gamma(double x, double shape, double scale)
    {
        double z = x / scale;
        return Scaled(z < 0 ? double.NegativeInfinity : TimesLog(shape - 1, z) - z - ScalarMath.LogGamma(shape), scale);
    }

    /// <summary>The log density of <see cref="Noise.LogNormal"/> at <paramref name="x"/>.</summary>
    public static double LogNormal(double x, double mu, double sigma) =>
        x <= 0 ? double.NegativeInfinity : Normal(Math.Log(x), mu, sigma) - Math.Log(x);

    /// <summary>The log probability that <see cref="Noise.Poisson"/> gives <paramref name="count"/>.</summary>
    public static double Poisson(double count, double mean) =>
        count < 0 || Math.Floor(count) < count ? double.NegativeInfinity
        : mean < 0 ? double.NaN
        : TimesLog(count, mean) - mean - ScalarMath.LogGamma(count + 1);

    private static double Scaled(double standard, double scale) => scale > 0 ? standard - Math.Log(scale) : double.NaN;

    private static double TimesLog(double factor, double x) => factor == 0 ? 0 : factor * Math.Log(x);
}
