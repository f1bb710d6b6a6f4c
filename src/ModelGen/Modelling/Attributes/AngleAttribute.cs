namespace ModelGen;

/// <summary>Marks radians on a circle: differences, means and outputs wrap into [−π, π].</summary>
[AttributeUsage(
    AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Parameter | AttributeTargets.ReturnValue,
    Inherited = false
)]
public sealed class AngleAttribute : Attribute;
