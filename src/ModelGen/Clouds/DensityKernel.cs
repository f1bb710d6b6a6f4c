namespace ModelGen;

/// <summary>
/// The shape that a kernel density estimate puts on each particle. The choice matters far less than the bandwidth.
/// </summary>
public enum DensityKernel
{
    /// <summary>The normal density.</summary>
    Gaussian,

    /// <summary>In proportion to 1 − u².</summary>
    Epanechnikov,

    /// <summary>In proportion to (1 − u²)².</summary>
    Biweight,

    /// <summary>In proportion to (1 − u²)³.</summary>
    Triweight,

    /// <summary>In proportion to 1 − |u|.</summary>
    Triangular,
}
