using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>The parts of a method that its tape leaves to generated code, with the method's inputs bound.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ITapeCalls
{
    /// <summary>Writes the values that depend on neither the state nor a draw.</summary>
    void Load(Span<double> given);

    /// <summary>Makes one of the numbered calls. A Boolean is 1 or 0.</summary>
    double Invoke(int number, ReadOnlySpan<double> arguments);
}
