namespace ModelGen;

/// <summary>
/// Marks a sensor. The method takes the state, any inputs, and a <see cref="Noise"/>, and returns a simulated reading.
/// The compiler derives the likelihood from it.
/// </summary>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class MeasurementAttribute : Attribute;
