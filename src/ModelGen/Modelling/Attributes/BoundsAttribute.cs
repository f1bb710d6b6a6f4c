namespace ModelGen;

/// <summary>
/// Keeps a field of the state within limits: estimates, sigma points and particles stay inside. A Gaussian filter moves
/// its mean back and keeps its variance, so it can leave the bound again.
/// </summary>
/// <param name="min">The least value, or <see cref="double.NegativeInfinity"/>.</param>
/// <param name="max">The greatest value, or <see cref="double.PositiveInfinity"/>.</param>
[AttributeUsage(
    AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Parameter | AttributeTargets.ReturnValue,
    Inherited = false
)]
public sealed class BoundsAttribute(double min, double max) : Attribute
{
    /// <summary>The least value.</summary>
    public double Min { get; } = min;

    /// <summary>The greatest value.</summary>
    public double Max { get; } = max;
}
