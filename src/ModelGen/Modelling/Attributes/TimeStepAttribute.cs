namespace ModelGen;

/// <summary>
/// Marks the transition's input that is the length of the step. The model then gets a <c>Timeline</c>, which takes
/// stamped calls in any order.
/// </summary>
[AttributeUsage(AttributeTargets.Parameter, Inherited = false)]
public sealed class TimeStepAttribute : Attribute;
