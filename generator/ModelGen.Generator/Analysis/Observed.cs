using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>The values that a method's outputs were seen to have.</summary>
/// <param name="Shape">Their fields.</param>
/// <param name="Values">One a field.</param>
/// <param name="Present">Whether each was seen at all.</param>
internal sealed record Observed(ShapeSpec Shape, IReadOnlyList<Node> Values, IReadOnlyList<Node> Present)
{
    /// <summary>A sensor's reading, in which NaN is a missing component.</summary>
    public static Observed Reading(Graph graph, ShapeSpec shape)
    {
        Observed whole = WholeReading(graph, shape);
        Node IsPresent(FieldSpec field, int i) =>
            field.IsFloating ? !Op.IsNaN.Of(whole.Values[i]).Named($"lacks{field.Word}") : graph.True;
        return whole with { Present = [.. shape.Fields.Select(IsPresent)] };
    }

    /// <summary>A reading that is known to have no missing component.</summary>
    public static Observed WholeReading(Graph graph, ShapeSpec shape) =>
        Whole(shape, [.. shape.Fields.Select((field, i) => graph.Leaf(Op.Reading, i).Named($"read{field.Word}"))]);

    public static Observed Whole(ShapeSpec shape, IReadOnlyList<Node> values) =>
        new(shape, values, [.. values.Select(value => value.Graph.True)]);

    /// <summary>
    /// How far a field is from its prediction, the short way round for an angle, and 0 if it is missing.
    /// </summary>
    public Node Innovation(int field, Node predicted) =>
        Present[field].Choose(Shape.Fields[field].Wrap(Values[field] - predicted), 0);

    /// <summary>The same from a whole prediction, which a rotation's local error needs.</summary>
    public Node Innovation(int field, IReadOnlyList<Node> predicted) =>
        Present[field].Choose(Shape.Difference(field, Values, predicted), 0);
}
