namespace ModelGen;

/// <summary>
/// Marks the one method that moves the state. It takes the state, any inputs, and a <see cref="Noise"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class TransitionAttribute : Attribute;
