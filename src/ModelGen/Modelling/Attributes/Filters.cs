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

    /// <summary><c>Ukf</c>, the unscented Kalman filter, with sigma points over the state and the draws.</summary>
    Ukf = 8,

    /// <summary><c>SquareRootEkf</c>, which holds a factor of the covariance, for ill-conditioned problems.</summary>
    SquareRootEkf = 16,

    /// <summary><c>InformationFilter</c>, which can start with no information.</summary>
    Information = 32,

    /// <summary>
    /// <c>GridFilter</c>: exact for discrete state, and numeric integration for up to three continuous fields.
    /// </summary>
    Grid = 64,

    /// <summary>
    /// <c>RaoBlackwellizedFilter</c>, in which each particle has a Kalman filter over the fields that are linear given
    /// the others.
    /// </summary>
    RaoBlackwellized = 128,

    /// <summary>
    /// <c>ImmFilter</c>, interacting multiple models: an extended Kalman filter for each value of the discrete fields.
    /// </summary>
    Imm = 512,

    /// <summary>
    /// <c>Tracker</c>, which follows many objects through unlabelled readings. The <c>[Initial]</c> method must take a
    /// reading.
    /// </summary>
    Tracker = 1024,
}
