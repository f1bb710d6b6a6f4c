using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>The density of a method's next state from one given state, with its inputs bound.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IDensityRow : IShareable
{
    /// <summary>
    /// Writes, for each continuous field in turn, the least and the greatest value whose density is not negligible.
    /// </summary>
    void Bound(ReadOnlySpan<double> from, Span<double> bounds);

    /// <summary>Runs the kernel that gives the log density at a block of cells.</summary>
    void Run(ReadOnlySpan<double> from, in Block block);
}
