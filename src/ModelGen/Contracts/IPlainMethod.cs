using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>The user's own method with its inputs bound, which an audit runs as plain C#.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IPlainMethod
{
    /// <summary>Calls the method at a state, and writes the fields of what it returns.</summary>
    void Run(ReadOnlySpan<double> state, Noise noise, Span<double> value);
}
