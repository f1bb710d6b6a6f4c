using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Models;

/// <summary>A way in which a method can fail.</summary>
/// <param name="Message">What went wrong, naming the method.</param>
/// <param name="IsFatal">
/// Whether C# would throw. Otherwise a distribution's parameter is out of range, which costs a particle only its
/// weight.
/// </param>
/// <param name="Argument">The input that is to blame, if one is.</param>
internal sealed record Fault(string Message, bool IsFatal, string? Argument = null);

/// <summary>A fault, and when it happens.</summary>
internal sealed record Check(Node Failed, Fault Fault);

/// <summary>A method as a graph: its outputs, one a field, and its checks.</summary>
internal sealed record Body(Graph Graph, IReadOnlyList<Node> Outputs, IReadOnlyList<Check> Checks)
{
    public IEnumerable<Node> Roots => Outputs.Concat(Checks.Select(check => check.Failed));

    /// <summary>The same method with its angles wrapped, and its fields within their bounds.</summary>
    public Body Confined(ShapeSpec shape) =>
        this with
        {
            Outputs = [.. Outputs.Select((value, i) => shape.Fields[i].Confine(value))],
        };

    /// <summary>The same method with new nodes for its <see cref="Roots"/>.</summary>
    public Body With(IReadOnlyList<Node> roots)
    {
        IEnumerable<Check> checks = Checks.Select((check, i) => check with { Failed = roots[Outputs.Count + i] });
        return new Body(Graph, [.. roots.Take(Outputs.Count)], [.. checks.Where(check => !check.Failed.IsFalse)]);
    }
}
