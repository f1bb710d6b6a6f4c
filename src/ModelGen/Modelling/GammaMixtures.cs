using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The draws that are built from gamma draws, each from its uniform numbers.</summary>
/// <remarks>The formulas are the compiler's, in its table of distributions.</remarks>
internal static class GammaMixtures
{
    /// <summary>A Poisson count whose mean is a gamma draw. It may be too large for an int.</summary>
    public static double NegativeBinomial(double mean, double size, double forGamma, double forPoisson)
    {
        double shape = Math.Min(size, LaneMath.LargestSize);
        double rate = mean * (ScalarMath.GammaDraw(shape, forGamma) / shape);
        return ScalarMath.PoissonDraw(rate, forPoisson);
    }

    /// <summary>
    /// X / (X + Y) for two gamma draws. Each is a draw of the next shape up times u^(1 / shape), and the two powers are
    /// divided as logarithms, since for small shapes both underflow.
    /// </summary>
    public static double Beta(double a, double b, ReadOnlySpan<double> uniforms)
    {
        double ratio = ScalarMath.GammaDraw(b + 1, uniforms[0]) / ScalarMath.GammaDraw(a + 1, uniforms[1]);
        double logPowers = Math.Log(uniforms[2]) / b - Math.Log(uniforms[3]) / a;
        return 1 / (ratio * Math.Exp(logPowers) + 1);
    }
}
