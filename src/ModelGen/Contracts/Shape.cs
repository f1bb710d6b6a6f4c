using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Converts a state or a reading to and from its fields as doubles.</summary>
/// <typeparam name="T">The state or reading.</typeparam>
/// <param name="fields">The fields, in declaration order.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Shape<T>(params FieldDescription[] fields)
{
    internal FieldDescription[] Fields { get; } = fields;

    /// <summary>Builds a value from its fields.</summary>
    public abstract T Build(ReadOnlySpan<double> fields);

    /// <summary>Writes out the fields of a value.</summary>
    public abstract void Split(T value, Span<double> fields);
}
