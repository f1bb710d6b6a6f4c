using System.Numerics;

namespace ModelGen.CompilerServices;

// These take one lane of the vector form, so that each method is written once, and an audit sees the kernel's draws.
public static partial class ScalarMath
{
    /// <summary>A binomial draw that is made from a uniform draw.</summary>
    public static double BinomialDraw(double trials, double probability, double uniform) =>
        LaneMath.BinomialDraw(Vector.Create(trials), Vector.Create(probability), Vector.Create(uniform))[0];

    /// <summary>The log probability of a binomial count.</summary>
    public static double BinomialLogDensity(double count, double trials, double probability) =>
        LaneMath.BinomialLogDensity(Vector.Create(count), Vector.Create(trials), Vector.Create(probability))[0];

    /// <summary>The log probability of a negative binomial count.</summary>
    public static double NegativeBinomialLogDensity(double count, double mean, double size) =>
        LaneMath.NegativeBinomialLogDensity(Vector.Create(count), Vector.Create(mean), Vector.Create(size))[0];

    /// <summary>The log density of a beta draw.</summary>
    public static double BetaLogDensity(double x, double a, double b) =>
        LaneMath.BetaLogDensity(Vector.Create(x), Vector.Create(a), Vector.Create(b))[0];
}
