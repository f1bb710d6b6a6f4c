namespace ModelGen;

/// <summary>
/// Marks a method that draws the next state with a reading in view, for <see cref="Proposal.Custom"/>. It takes the
/// previous state, the reading, any inputs of the transition or the sensor by their names, and a <see cref="Noise"/>.
/// The compiler derives the correction to the weights.
/// </summary>
/// <param name="sensor">The name of the sensor's method. A log-likelihood sensor has no reading to take.</param>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class ProposalAttribute(string sensor) : Attribute
{
    /// <summary>The name of the sensor's method.</summary>
    public string Sensor { get; } = sensor;
}
