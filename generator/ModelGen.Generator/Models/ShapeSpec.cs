using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Models;

internal enum FieldKind
{
    Double,
    Float,
    Integer,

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

    public Node Wrap(Node value) => IsAngle ? Op.WrapAngle.Of(value) : value;
}

/// <summary>A type that is made only of numbers.</summary>
/// <param name="TypeName">Its full C# name.</param>
/// <param name="Fields">Its numbers, in declaration order.</param>
/// <param name="Build">A template that makes a value from the doubles {0}, {1}, ….</param>
internal sealed record ShapeSpec(string TypeName, EquatableArray<FieldSpec> Fields, string Build)
{
    public int Count => Fields.Count;

    public string[] Words => [.. Fields.Select(each => each.Word)];

    /// <summary>The numbers of the fields that are not discrete.</summary>
    public int[] Continuous => [.. Enumerable.Range(0, Count).Where(i => !Fields[i].IsDiscrete)];

    /// <summary>For the state, the node of each field.</summary>
    public Node[] Leaves(Graph graph) => [.. Fields.Select((field, i) => graph.Leaf(Op.State, i).Named(field.Word))];
}
