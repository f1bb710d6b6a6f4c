namespace ModelGen;

/// <summary>
/// Marks a sensor given directly as a log density. The method takes the state and any inputs, and returns a
/// <see langword="double"/>. Gaussian filters cannot use it.
/// </summary>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class LogLikelihoodAttribute : Attribute;
