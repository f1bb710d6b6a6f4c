namespace ModelGen.Fuzz.Grammar;

/// <summary>What C# allows on an expression.</summary>
internal enum Access
{
    Value,
    ReadOnly,
    Settable,
    Variable,
}

/// <summary>A variable, or a path from one through fields, properties and elements.</summary>
internal sealed record Place(string Text, DataType Type, Access Access)
{
    /// <summary>It may belong to the model, so it must be neither changed nor aliased.</summary>
    public bool IsFrozen { get; init; }

    /// <summary>False for what a lambda cannot capture: references, spans and a struct's own fields.</summary>
    public bool IsCapturable { get; init; } = true;

    public bool IsAssignable => Access is Access.Settable or Access.Variable;

    public bool IsCopyable => !IsFrozen || !Type.HoldsReference;

    /// <summary>This place and those within it, using members below the given rank.</summary>
    public IEnumerable<Place> WithParts(int rank, int depth = 3)
    {
        IEnumerable<Slot> slots = Type.AllSlots.Where(slot => depth > 0 && IsUsable(slot, rank));
        return slots.SelectMany(slot => Part(slot).WithParts(rank, depth - 1)).Prepend(this);
    }

    private bool IsUsable(Slot slot, int rank)
    {
        bool needsVariable = slot.Kind == SlotKind.RefProperty && !Type.IsReference;
        return slot.Rank < rank && (!needsVariable || Access == Access.Variable);
    }

    private Place Part(Slot slot)
    {
        bool isWritable = !IsFrozen && (Type.IsReference || Access == Access.Variable);
        bool hasAddress = Type.IsReference || Access is Access.Variable or Access.ReadOnly;
        Access access = slot.Kind switch
        {
            SlotKind.Field or SlotKind.RefProperty when isWritable => Access.Variable,
            SlotKind.Field or SlotKind.RefProperty or SlotKind.ReadOnlyField when hasAddress => Access.ReadOnly,
            SlotKind.Property when isWritable => Access.Settable,
            _ => Access.Value,
        };

        // C# copies a property's value or a readonly field before a call can change it.
        bool isProtected = slot.Kind is not (SlotKind.Field or SlotKind.RefProperty) && !slot.Type.HoldsReference;
        return new Place(Text + slot.Suffix, slot.Type, access) { IsFrozen = IsFrozen && !isProtected };
    }
}
