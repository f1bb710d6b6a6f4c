using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>The functions of <see cref="LaneMath"/> that a kernel can have applied to whole columns.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public enum ColumnFunction
{
    /// <summary>e to the power x.</summary>
    Exp,

    /// <summary>The natural logarithm.</summary>
    Log,

    /// <summary>The logarithm to base two.</summary>
    Log2,

    /// <summary>The logarithm to base ten.</summary>
    Log10,

    /// <summary>The cube root.</summary>
    Cbrt,

    /// <summary>The sine.</summary>
    Sin,

    /// <summary>The cosine.</summary>
    Cos,

    /// <summary>The tangent.</summary>
    Tan,

    /// <summary>The arcsine.</summary>
    Asin,

    /// <summary>The arccosine.</summary>
    Acos,

    /// <summary>The arctangent.</summary>
    Atan,

    /// <summary>The hyperbolic sine.</summary>
    Sinh,

    /// <summary>The hyperbolic cosine.</summary>
    Cosh,

    /// <summary>The hyperbolic tangent.</summary>
    Tanh,

    /// <summary>The inverse hyperbolic sine.</summary>
    Asinh,

    /// <summary>The inverse hyperbolic cosine.</summary>
    Acosh,

    /// <summary>The inverse hyperbolic tangent.</summary>
    Atanh,

    /// <summary>log Γ(x).</summary>
    LogGamma,

    /// <summary>The derivative of log Γ(x).</summary>
    Digamma,

    /// <summary>The first argument to the power of the second.</summary>
    Pow,

    /// <summary>The angle of a point, whose y comes first.</summary>
    Atan2,

    /// <summary>log(eᵃ + eᵇ).</summary>
    LogSumExp,

    /// <summary>log a + log b, by one logarithm where the product is in range.</summary>
    LogOfProduct,

    /// <summary>A gamma draw, from a shape and a uniform draw.</summary>
    GammaDraw,

    /// <summary>A Poisson draw, from a mean and a uniform draw.</summary>
    PoissonDraw,

    /// <summary>A binomial draw, from the trials, a probability and a uniform draw.</summary>
    BinomialDraw,

    /// <summary>The log probability of a binomial count, given its trials and probability.</summary>
    BinomialLogDensity,

    /// <summary>The log probability of a negative binomial count, given its mean and size.</summary>
    NegativeBinomialLogDensity,

    /// <summary>The log density of a beta draw, given its two shapes.</summary>
    BetaLogDensity,
}
