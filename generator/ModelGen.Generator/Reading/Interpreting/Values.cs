using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>What an expression stands for while a method is being read.</summary>
internal abstract class Value;

/// <summary>A number, a Boolean, or an object that exists at run time.</summary>
internal sealed class Scalar(Node node) : Value
{
    public Node Node { get; } = node;
}

/// <summary>A struct, taken apart.</summary>
internal sealed class Compound(Layout layout, ImmutableArray<Value> members) : Value
{
    public Layout Layout { get; } = layout;

    public ImmutableArray<Value> Members { get; } = members;
}

/// <summary>An array or span that the method made itself. It is only a view of variables, and never exists at run time.</summary>
internal sealed class LocalTable(ITypeSymbol elementType, Place[] elements, params int[] lengths) : Value
{
    public ITypeSymbol ElementType { get; } = elementType;

    public Place[] Elements { get; } = elements;

    public int[] Lengths { get; } = lengths.Length > 0 ? lengths : [elements.Length];

    public bool IsFrozen => Array.TrueForAll(Elements, element => element is FrozenPlace);
}

/// <summary>The method's <c>Noise</c> parameter, or <c>Noise.None</c>.</summary>
internal sealed class NoiseSource(bool drawsMeans) : Value
{
    public static NoiseSource Parameter { get; } = new(false);

    public static NoiseSource None { get; } = new(true);

    public bool DrawsMeans { get; } = drawsMeans;
}

/// <summary>A delegate whose target is known, so that calling it inlines that.</summary>
internal sealed class Closure(IMethodSymbol method, IOperation? body, Frame frame, Place? receiver) : Value
{
    public IMethodSymbol Method { get; } = method;

    /// <summary>For a lambda, its body.</summary>
    public IOperation? Body { get; } = body;

    public Frame Frame { get; } = frame;

    public Place? Receiver { get; } = receiver;
}

/// <summary>Somewhere that a value can be read from, and perhaps assigned.</summary>
internal abstract class Place;

/// <summary>A variable. Its value differs from path to path, so it is kept in the <see cref="FlowState"/>.</summary>
internal sealed class Cell(int serial, ITypeSymbol? type, string? name) : Place
{
    /// <summary>Greater for a variable that was made later.</summary>
    public int Serial { get; } = serial;

    /// <summary>Null for the flags that the reader keeps for itself.</summary>
    public ITypeSymbol? Type { get; } = type;

    public string? Name { get; } = name;

    /// <summary>Its value on a path that never assigned it. With none, such a path is known not to read it.</summary>
    public Value? Default { get; init; }

    /// <summary>What declares it, which stays the same when that code is read again.</summary>
    public object? Origin { get; init; }

    public override int GetHashCode() => Serial;
}

internal sealed class MemberPlace(Place owner, Layout layout, int index) : Place
{
    public Place Owner { get; } = owner;

    public Layout Layout { get; } = layout;

    public int Index { get; } = index;
}

/// <summary>The element at an index that is known only at run time.</summary>
internal sealed class ChoicePlace(Node index, Place[] options) : Place
{
    public Node Index { get; } = index;

    public Place[] Options { get; } = options;
}

/// <summary>A value that the method may read but not change, such as a parameter of the model.</summary>
internal class FixedPlace(Value value) : Place
{
    public Value Value { get; } = value;
}

/// <summary>An element of a local array whose values a loop carries.</summary>
internal sealed class FrozenPlace(Value value) : FixedPlace(value);

/// <summary>A property or indexer with code of its own.</summary>
internal sealed class AccessorPlace(Func<Value> get, Action<Value> set) : Place
{
    public Func<Value> Get { get; } = get;

    public Action<Value> Set { get; } = set;
}
