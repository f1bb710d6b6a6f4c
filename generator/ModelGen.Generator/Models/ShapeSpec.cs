using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Models;

internal enum FieldKind
{
    Double,
    Float,
    Integer,

    /// <summary>An int of the state.</summary>
    Count,

    /// <summary>A Boolean or an enum.</summary>
    Discrete,
}

/// <summary>One number of a state, reading or input.</summary>
/// <param name="Path">Such as <c>.Position.X</c>; empty for a single number.</param>
/// <param name="Kind">What it holds.</param>
/// <param name="IsAngle">Whether it wraps.</param>
/// <param name="Read">A template that reads it, as a double, from the whole value {0}.</param>
/// <param name="Values">What a discrete field can be.</param>
internal sealed record FieldSpec(
    string Path,
    FieldKind Kind,
    bool IsAngle,
    string Read,
    EquatableArray<(int Value, string Name)> Values
)
{
    /// <summary>For one of the three fields of a rotation in a state or a reading, its axis.</summary>
    public int? RotationAxis { get; init; }

    /// <summary>For a field of the state, the least that it may be.</summary>
    public double Min { get; init; } = double.NegativeInfinity;

    /// <summary>For a field of the state, the most that it may be.</summary>
    public double Max { get; init; } = double.PositiveInfinity;

    public bool IsBounded => !double.IsInfinity(Min) || !double.IsInfinity(Max);

    /// <summary>Whether a wide spread of it comes round on itself.</summary>
    public bool IsCircular => IsAngle || RotationAxis is not null;

    public string Name => Path.Length == 0 ? "Value" : Path.TrimStart('.');

    /// <summary>The name as part of an identifier.</summary>
    public string Word
    {
        get
        {
            string[] parts = Name.Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
            string word = string.Concat(parts.Select(part => part.Capitalized()));
            return Name[0] == '[' ? "Item" + word : word;
        }
    }

    public bool IsFloating => Kind is FieldKind.Double or FieldKind.Float;

    public bool IsDiscrete => Kind == FieldKind.Discrete;

    public bool IsCount => Kind == FieldKind.Count;

    public Node Wrap(Node value) => IsAngle ? Op.WrapAngle.Of(value) : value;

    public Node Clamp(Node value)
    {
        Node raised = double.IsInfinity(Min) ? value : Op.Max.Of(value, value.Graph.Constant(Min));
        return double.IsInfinity(Max) ? raised : Op.Min.Of(raised, value.Graph.Constant(Max));
    }

    /// <summary>A value as a state keeps it.</summary>
    public Node Confine(Node value) => Clamp(Wrap(value));
}

/// <summary>A type that is made only of numbers.</summary>
/// <param name="TypeName">Its full C# name.</param>
/// <param name="Fields">Its numbers, in declaration order.</param>
/// <param name="Build">A template that makes a value from the doubles {0}, {1}, ….</param>
internal sealed record ShapeSpec(string TypeName, EquatableArray<FieldSpec> Fields, string Build)
{
    public int Count => Fields.Count;

    public string[] Words => [.. Fields.Select(each => each.Word)];

    /// <summary>The numbers of the fields that are neither discrete nor counts.</summary>
    public int[] Continuous => [.. Enumerable.Range(0, Count).Where(i => Fields[i].IsFloating)];

    /// <summary>The number of the first field of each rotation.</summary>
    public int[] Rotations => [.. Enumerable.Range(0, Count).Where(i => Fields[i].RotationAxis == 0)];

    public bool HasCounts => Fields.Any(each => each.IsCount);

    public bool HasBounds => Fields.Any(each => each.IsBounded);

    /// <summary>The same fields as plain numbers, which add and subtract as such.</summary>
    public ShapeSpec Flat =>
        this with
        {
            Fields =
            [
                .. Fields.Select(each => new FieldSpec(each.Path, each.Kind, IsAngle: false, each.Read, each.Values)),
            ],
        };

    /// <summary>One field of the step from one point to another: the short way round, or a local error.</summary>
    public Node Difference(int field, IReadOnlyList<Node> to, IReadOnlyList<Node> from) =>
        Fields[field].RotationAxis is int axis
            ? Quaternion.Between(Vector3.At(from, field - axis), Vector3.At(to, field - axis)).Parts[axis]
            : Fields[field].Wrap(to[field] - from[field]);

    /// <summary>
    /// A point with 0 for each rotation. A step that is added to it is what <see cref="Turned"/> takes.
    /// </summary>
    public Node[] Origin(IEnumerable<Node> point) =>
        [.. point.Zip(Fields, (value, field) => field.RotationAxis is null ? value : value.Graph.Zero)];

    /// <summary>Finishes a step from a point, whose rotations are so far local errors about it.</summary>
    public Node[] Turned(IReadOnlyList<Node> point, IReadOnlyList<Node> moved)
    {
        Node Turn(Node value, int field) =>
            Fields[field].RotationAxis is int axis
                ? Quaternion.Turn(Vector3.At(point, field - axis), Vector3.At(moved, field - axis)).Parts[axis]
                : value;
        return [.. moved.Select(Turn)];
    }

    public Node[] Clamped(IEnumerable<Node> point) => [.. point.Zip(Fields, (value, field) => field.Clamp(value))];

    /// <summary>For the state, the node of each field.</summary>
    public Node[] Leaves(Graph graph) => [.. Fields.Select((field, i) => graph.Leaf(Op.State, i).Named(field.Word))];
}
