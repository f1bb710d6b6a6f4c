using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A storage location. Reading one runs no code of the user's, so a property is never a place.</summary>
internal abstract class Place
{
    /// <summary>Whether all of it belongs to this call, so that it may be assigned.</summary>
    public abstract bool IsLocal { get; }
}

/// <summary>
/// A variable, element or field. Its value differs from path to path, so it is kept in the <see cref="FlowState"/>.
/// </summary>
internal sealed class Cell(int serial, ITypeSymbol? type, string? name) : Place
{
    /// <summary>Greater for a cell that was made later.</summary>
    public int Serial { get; } = serial;

    /// <summary>Null for a flag, and for a variable that holds a <see cref="Pointer"/>.</summary>
    public ITypeSymbol? Type { get; } = type;

    public string? Name { get; } = name;

    /// <summary>For a flag that the interpreter keeps for itself, its value on a path that never assigned it.</summary>
    public Value? Unset { get; init; }

    /// <summary>What declares it, which stays the same when that code is read again.</summary>
    public object? Origin { get; init; }

    /// <summary>Whether its scope has ended, so that joins and loops can forget it.</summary>
    public bool IsDead { get; set; }

    /// <summary>See <see cref="Allocation.IsCopied"/>.</summary>
    public bool IsFrozen { get; set; }

    public bool IsFlag => Unset is not null;

    public override bool IsLocal => true;

    public override int GetHashCode() => Serial;
}

/// <summary>A member of the struct in another place.</summary>
internal sealed class MemberPlace(Place owner, Layout layout, int index) : Place
{
    public Place Owner { get; } = owner;

    public Layout Layout { get; } = layout;

    public int Index { get; } = index;

    public override bool IsLocal => Owner.IsLocal;
}

/// <summary>One of several places, chosen at run time. Where none is, the method has failed.</summary>
internal sealed class ChoicePlace(Option<Place>[] options) : Place
{
    public Option<Place>[] Options { get; } = options;

    public override bool IsLocal => Options.All(option => option.Item.IsLocal);
}

/// <summary>A value that the method may read but not change, such as a field of the model.</summary>
/// <param name="value">The value.</param>
/// <param name="name">The field's name, if it is one.</param>
internal sealed class FixedPlace(Value value, string? name = null) : Place
{
    public Value Value { get; } = value;

    public string? Name { get; } = name;

    /// <summary>Whether C# would have a copy here, which has been left unmade because its size is not known.</summary>
    public bool IsCopy { get; init; }

    public override bool IsLocal => false;
}
