namespace ModelGen;

/// <summary>The filters that the compiler can write for a model.</summary>
[Flags]
public enum Filters
{
    /// <summary>No filter: only the Jacobians.</summary>
    None = 0,

    /// <summary><c>Ekf</c>, the extended Kalman filter. On a linear model it is the exact Kalman filter.</summary>
    Ekf = 1,

    /// <summary><c>ParticleFilter</c>, for any distribution and for discrete state.</summary>
    Particle = 2,

    /// <summary><c>EkfBank</c>: many independent extended Kalman filters, one a SIMD lane.</summary>
    EkfBank = 4,
}
