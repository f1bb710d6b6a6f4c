using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>What reading a method gives.</summary>
/// <param name="Body">Its graph.</param>
/// <param name="Draws">Where each numbered draw is.</param>
/// <param name="OpaqueCalls">The calls that could not be inlined.</param>
/// <param name="Sources">For each node, by its id, the source that was being read when it was made.</param>
internal sealed record Trace(
    Body Body,
    IReadOnlyList<Location> Draws,
    IReadOnlyList<OpaqueCall> OpaqueCalls,
    IReadOnlyList<SyntaxNode?> Sources
);

/// <param name="Node">Its result.</param>
/// <param name="Location">Where it is made.</param>
/// <param name="Name">What is called.</param>
/// <param name="Reason">Why it could not be inlined.</param>
/// <param name="Remedy">What would let it be.</param>
/// <param name="Allocates">Whether it is known to put something on the heap.</param>
internal sealed record OpaqueCall(
    Node Node,
    Location Location,
    string Name,
    string Reason,
    string Remedy,
    bool Allocates
);
