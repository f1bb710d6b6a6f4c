using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A value that is not taken apart. Two are equal if they are known to be the same thing.</summary>
internal abstract class Reference : Value
{
    /// <summary>
    /// Gets it by an opaque call instead, for when it must be passed to one; null if that cannot be done.
    /// </summary>
    public Func<Value?>? AsOpaque { get; init; }
}

internal sealed class Null : Reference
{
    public static Null Instance { get; } = new();
}

/// <summary>
/// An object that exists at run time, or a struct there that has not been taken apart. It cannot be changed.
/// </summary>
/// <param name="node">Its node.</param>
/// <param name="type">The most derived type that it is known to have, which is its type in generated code.</param>
internal sealed class Opaque(Node node, ITypeSymbol type) : Reference
{
    public Node Node { get; } = node;

    public ITypeSymbol Type { get; } = type;

    public override bool Equals(object? obj) => obj is Opaque other && other.Node == Node;

    public override int GetHashCode() => Node.Id;
}

/// <summary>The method's <c>Noise</c> parameter, or <c>Noise.None</c>.</summary>
internal sealed class NoiseSource : Reference
{
    public static NoiseSource Parameter { get; } = new();

    public static NoiseSource None { get; } = new();
}

/// <summary>What a <c>ref</c> variable holds, or a method returns by reference.</summary>
internal sealed class Pointer(Place target) : Reference
{
    public Place Target { get; } = target;
}

/// <summary>A delegate whose target is known, so that calling it inlines that.</summary>
/// <param name="invoke">Calls the target with the delegate's arguments, given whether its result is discarded.</param>
internal sealed class Closure(Func<Place[], bool, Value?> invoke) : Reference
{
    public Func<Place[], bool, Value?> Invoke { get; } = invoke;
}

/// <summary>A span over elements that are stored elsewhere.</summary>
internal sealed class View(Table table) : Reference
{
    public Table Table { get; } = table;
}

/// <summary>A LINQ query that has not been run.</summary>
internal sealed class Query(Sequence sequence) : Reference
{
    public Sequence Sequence { get; } = sequence;
}

/// <summary>
/// What the method makes with <c>new</c>. It is only a name for some cells, and never exists at run time.
/// </summary>
/// <param name="type">Its exact type.</param>
/// <param name="cells">Its elements or fields.</param>
/// <param name="serial">Greater for one that was made later, and than those of all earlier cells.</param>
internal abstract class Allocation(ITypeSymbol type, Cell[] cells, int serial) : Reference
{
    public ITypeSymbol Type { get; } = type;

    public Cell[] Cells { get; } = cells;

    public int Serial { get; } = serial;

    /// <summary>
    /// Whether a loop has copied it for several variables, so that a change to one copy would miss the others.
    /// </summary>
    public bool IsCopied { get; private set; }

    public void MarkCopied()
    {
        IsCopied = true;
        Array.ForEach(Cells, cell => cell.IsFrozen = true);
    }

    /// <summary>Whether one set of cells could hold either.</summary>
    public virtual bool IsLike(Allocation other) => other.GetType() == GetType() && other.Type.Is(Type);

    public abstract Allocation With(Cell[] cells, int serial);
}

internal sealed class LocalArray(IArrayTypeSymbol type, int[] lengths, Cell[] cells, int serial)
    : Allocation(type, cells, serial)
{
    public ITypeSymbol ElementType => ((IArrayTypeSymbol)Type).ElementType;

    public int[] Lengths { get; } = lengths;

    public override bool IsLike(Allocation other) =>
        base.IsLike(other) && ((LocalArray)other).Lengths.SequenceEqual(Lengths);

    public override Allocation With(Cell[] cells, int serial) =>
        new LocalArray((IArrayTypeSymbol)Type, Lengths, cells, serial);
}

/// <summary>An instance of a class, with a cell for each field of it and of its bases.</summary>
internal sealed class LocalObject(ITypeSymbol type, IFieldSymbol[] fields, Cell[] cells, int serial)
    : Allocation(type, cells, serial)
{
    public IFieldSymbol[] Fields { get; } = fields;

    /// <summary>The cell of a field, an automatic property or a primary constructor's parameter.</summary>
    public Cell? CellOf(ISymbol member)
    {
        bool Stores(IFieldSymbol field) =>
            field.Name == Layout.KeyOf(member)
            && field.ContainingType.OriginalDefinition.Is(member.ContainingType.OriginalDefinition);
        return Array.FindIndex(Fields, Stores) is >= 0 and int index ? Cells[index] : null;
    }

    public override Allocation With(Cell[] cells, int serial) => new LocalObject(Type, Fields, cells, serial);
}

/// <summary>A struct that has been converted to an interface or to <c>object</c>.</summary>
internal sealed class Box(ITypeSymbol type, Cell content, int serial) : Allocation(type, [content], serial)
{
    public Cell Content => Cells[0];

    public override Allocation With(Cell[] cells, int serial) => new Box(Type, cells[0], serial);
}
