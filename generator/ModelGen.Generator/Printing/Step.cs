using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>A statement whose values have yet to be printed.</summary>
/// <param name="Text">The statement, with a hole for each value; empty to just have the values computed.</param>
/// <param name="Values">The values.</param>
internal sealed record Step(string Text, params Node[] Values)
{
    /// <summary>Whether it may return, declare or use a ref struct, so that it cannot go in a local function.</summary>
    public bool StaysInMethod { get; init; }

    /// <summary>Whether its values are wanted as vectors.</summary>
    public bool TakesVectors { get; init; }

    public bool OnlyComputes => Text.Length == 0;
}
