using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Marks a generated filter that provably cannot learn from one of its sensors, so that the analyzer can warn where
/// the two are used together, in any project.
/// </summary>
/// <param name="update">The name of the sensor's update method.</param>
/// <param name="reason">Why the filter cannot learn.</param>
/// <param name="remedy">What to do instead.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
[AttributeUsage(AttributeTargets.Class, AllowMultiple = true, Inherited = false)]
public sealed class BlindToAttribute(string update, string reason, string remedy) : Attribute
{
    /// <summary>The name of the sensor's update method.</summary>
    public string Update { get; } = update;

    /// <summary>Why the filter cannot learn.</summary>
    public string Reason { get; } = reason;

    /// <summary>What to do instead.</summary>
    public string Remedy { get; } = remedy;
}
