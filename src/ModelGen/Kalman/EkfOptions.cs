namespace ModelGen;

/// <summary>How an extended Kalman filter linearises. The filter reads these once, when it is created.</summary>
public sealed record EkfOptions
{
    /// <summary>
    /// The most times that an update linearises its sensor, each at the estimate that the last one gave; 1 by default.
    /// More help a sharp, nonlinear sensor when the prior is wide.
    /// </summary>
    public int Iterations { get; set; } = 1;
}
