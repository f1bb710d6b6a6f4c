namespace ModelGen;

/// <summary>
/// A way to turn weighted particles into equally weighted ones. Each gives a particle N × its weight offspring on
/// average.
/// </summary>
public enum Resampling
{
    /// <summary>
    /// Evenly spaced points with one random offset. It is the fastest, and usually adds the least noise.
    /// </summary>
    Systematic,

    /// <summary>One random point in each of N equal parts. It never adds more noise than multinomial.</summary>
    Stratified,

    /// <summary>The whole part of each expected count, and the rest by multinomial.</summary>
    Residual,

    /// <summary>N independent draws. It is the simplest to analyse, and adds the most noise.</summary>
    Multinomial,
}
