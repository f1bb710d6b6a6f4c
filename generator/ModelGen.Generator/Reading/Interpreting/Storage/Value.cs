using System.Collections.Immutable;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// What an expression stands for. A value never changes, so copying it is sharing it. All that can change is in a
/// <see cref="Cell"/>.
/// </summary>
internal abstract class Value;

/// <summary>A Boolean, or a number that a double holds exactly.</summary>
internal sealed class Scalar(Node node) : Value
{
    public Node Node { get; } = node;
}

/// <summary>A value that is copied with all its parts.</summary>
internal abstract class Aggregate(ImmutableArray<Value> parts) : Value
{
    public ImmutableArray<Value> Parts { get; } = parts;

    /// <summary>A value of the same type with other parts.</summary>
    public abstract Aggregate With(ImmutableArray<Value> parts);

    protected Node NodeAt(int part) => ((Scalar)Parts[part]).Node;
}

/// <summary>A struct, tuple or inline array, taken apart.</summary>
internal sealed class Compound(Layout layout, ImmutableArray<Value> members) : Aggregate(members)
{
    public Layout Layout { get; } = layout;

    public override Aggregate With(ImmutableArray<Value> parts) => new Compound(Layout, parts);
}

/// <summary>A nullable struct. With no value, its content is the default.</summary>
internal sealed class Optional(Node hasValue, Value content) : Aggregate([new Scalar(hasValue), content])
{
    public Node HasValue => NodeAt(0);

    public Value Content => Parts[1];

    public override Aggregate With(ImmutableArray<Value> parts) => new Optional(((Scalar)parts[0]).Node, parts[1]);
}

/// <summary>A long, ulong or uint, as the 64 bits that it has when cast to a long.</summary>
/// <param name="high">The upper 32 bits, as an int.</param>
/// <param name="low">The lower 32 bits, as a uint.</param>
internal sealed class Wide(Node high, Node low) : Aggregate([new Scalar(high), new Scalar(low)])
{
    public Node High => NodeAt(0);

    public Node Low => NodeAt(1);

    public override Aggregate With(ImmutableArray<Value> parts) =>
        new Wide(((Scalar)parts[0]).Node, ((Scalar)parts[1]).Node);
}

/// <summary>A <c>System.Index</c>.</summary>
internal sealed class Position(Node offset, Node isFromEnd) : Aggregate([new Scalar(offset), new Scalar(isFromEnd)])
{
    public Node Offset => NodeAt(0);

    public Node IsFromEnd => NodeAt(1);

    public Node Within(Node length) => IsFromEnd.IsFalse ? Offset : IsFromEnd.Choose(length - Offset, Offset);

    public override Aggregate With(ImmutableArray<Value> parts) =>
        new Position(((Scalar)parts[0]).Node, ((Scalar)parts[1]).Node);
}

/// <summary>A <c>System.Range</c>.</summary>
internal sealed class Extent(Position start, Position end) : Aggregate([start, end])
{
    public Position Start => (Position)Parts[0];

    public Position End => (Position)Parts[1];

    public override Aggregate With(ImmutableArray<Value> parts) => new Extent((Position)parts[0], (Position)parts[1]);
}

/// <summary>One alternative, and when it is the one.</summary>
internal readonly record struct Option<T>(Node When, T Item);

/// <summary>One of several distinct references, of which exactly one is chosen at run time.</summary>
internal sealed class OneOf : Value
{
    private OneOf(Option<Reference>[] options) => Options = options;

    public Option<Reference>[] Options { get; }

    /// <summary>The alternatives that can happen, or the reference itself if only one can.</summary>
    public static Value Of(IEnumerable<Option<Reference>> options)
    {
        Option<Reference>[] all = [.. options];
        Option<Reference>[] possible = Array.FindAll(all, option => !option.When.IsFalse);
        return possible.Length > 1 ? new OneOf(possible) : possible.Concat(all).First().Item;
    }
}
