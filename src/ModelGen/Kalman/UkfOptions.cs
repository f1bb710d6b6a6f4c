namespace ModelGen;

/// <summary>
/// The scaled unscented transform over N dimensions: the state and the draws. The filter reads these once, when it is
/// created.
/// </summary>
public sealed record UkfOptions
{
    /// <summary>Sigma points lie α √(N + κ) standard deviations out; 1 by default.</summary>
    public double Alpha { get; set; } = 1;

    /// <summary>3 − N by default, which matches the fourth moment of a normal distribution.</summary>
    public double? Kappa { get; set; }

    /// <summary>
    /// Extra weight for the centre in the covariance; 0 by default. The filter raises it as far as is needed to keep
    /// every covariance positive semi-definite.
    /// </summary>
    public double Beta { get; set; }
}
