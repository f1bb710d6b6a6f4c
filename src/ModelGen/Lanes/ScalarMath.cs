using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>The functions that scalar generated code calls, beyond those of <see langword="double"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static partial class ScalarMath
{
    /// <summary>log Γ(x) for x &gt; 0, and NaN otherwise.</summary>
    public static double LogGamma(double x) => SpecialFunctions.LogGamma(x);

    /// <summary>The derivative of <see cref="LogGamma"/>.</summary>
    public static double Digamma(double x) => SpecialFunctions.Digamma(x);

    /// <summary>
    /// A whole number, unrelated to <paramref name="pass"/>, from which an inner loop counts its own passes.
    /// </summary>
    public static double Scramble(double pass) =>
        RandomBits.Mix(BitConverter.DoubleToUInt64Bits(pass) + RandomBits.Increment) >> 12;

    /// <summary>A gamma draw of unit scale, by rejection from a stream that a uniform draw picks.</summary>
    public static double GammaDraw(double shape, double uniform) => StreamOf(uniform).NextGamma(shape);

    /// <summary>A Poisson draw from a stream that a uniform draw picks.</summary>
    public static double PoissonDraw(double mean, double uniform) => StreamOf(uniform).NextPoisson(mean);

    private static RandomBits StreamOf(double uniform) => new(RandomBits.Mix(BitConverter.DoubleToUInt64Bits(uniform)));
}
