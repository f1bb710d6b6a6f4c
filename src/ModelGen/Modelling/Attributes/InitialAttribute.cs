namespace ModelGen;

/// <summary>Marks the one method that draws the first state. It takes only a <see cref="Noise"/>.</summary>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class InitialAttribute : Attribute;
