namespace ModelGen.Fuzz.Grammar;

internal enum TypeForm
{
    Number,
    Nullable,
    Array,
    Span,
    Function,
    Tuple,
    Struct,
    Class,
    Interface,
    Parameter,
}

internal enum SlotKind
{
    Field,
    ReadOnlyField,
    Property,
    InitOnly,
    GetOnly,
    RefProperty,
}

/// <summary>A field, property or element. Its suffix, such as ".X" or "[$i]", follows the value that has it.</summary>
internal sealed record Slot(string Suffix, DataType Type, SlotKind Kind, int Rank = 0)
{
    public string Name => Suffix[1..];

    public bool IsIndexer => Suffix[0] == '[';
}

/// <summary>A type of the program being written.</summary>
internal sealed class DataType(string name, TypeForm form)
{
    public static DataType Real { get; } = new("double", TypeForm.Number);

    public static DataType Int { get; } = new("int", TypeForm.Number);

    public static DataType Bool { get; } = new("bool", TypeForm.Number);

    public static DataType Long { get; } = new("long", TypeForm.Number);

    public static DataType Byte { get; } = new("byte", TypeForm.Number);

    public static DataType Mode { get; } = new("Mode", TypeForm.Number);

    public static DataType Function { get; } = new("Func<double, double>", TypeForm.Function);

    public static DataType MaybeReal { get; } = new("double?", TypeForm.Nullable);

    public static DataType Reals { get; } = ArrayOf(Real);

    public static DataType Span { get; } =
        new("Span<double>", TypeForm.Span) { Slots = { new("[$i]", Real, SlotKind.Field) } };

    public static DataType State { get; } = TupleOf(Real, Real, "A", "B");

    public string Name => name;

    public TypeForm Form => form;

    public DataType? Base { get; init; }

    public DataType? Interface { get; init; }

    public bool IsRecord { get; init; }

    public bool IsReadOnly { get; init; }

    public bool IsSealed { get; init; }

    public List<Slot> Slots { get; } = [];

    public List<Callable> Constructors { get; } = [];

    /// <summary>The parameters of the primary constructor.</summary>
    public List<Parameter> Primary { get; } = [];

    /// <summary>The members that a derived or implementing type may declare again.</summary>
    public List<Signature> Inheritable { get; } = [];

    /// <summary>The operators that the type already declares.</summary>
    public HashSet<string> Operators { get; } = [];

    public IEnumerable<Slot> AllSlots => Slots.Concat(Base?.AllSlots ?? []);

    public bool IsReference => form is TypeForm.Array or TypeForm.Span or TypeForm.Class or TypeForm.Interface;

    /// <summary>Whether a copy can still reach something that the original can change.</summary>
    public bool HoldsReference =>
        IsReference || form is TypeForm.Function or TypeForm.Parameter || Parts.Any(part => part.HoldsReference);

    public bool HoldsDelegate => form == TypeForm.Function || Parts.Any(part => part.HoldsDelegate);

    private IEnumerable<DataType> Parts =>
        AllSlots.Select(slot => slot.Type).Concat(Primary.Select(parameter => parameter.Type));

    /// <summary>Every array has three elements, so that an index can be valid whichever array it meets.</summary>
    public static DataType ArrayOf(DataType element) =>
        new($"{element}[]", TypeForm.Array) { Slots = { new("[$i]", element, SlotKind.Field) } };

    public static DataType TupleOf(DataType first, DataType second, string firstName, string secondName) =>
        new($"({first} {firstName}, {second} {secondName})", TypeForm.Tuple)
        {
            Slots = { new($".{firstName}", first, SlotKind.Field), new($".{secondName}", second, SlotKind.Field) },
        };

    public bool IsA(DataType other) => this == other || Interface == other || Base?.IsA(other) == true;

    public override string ToString() => name;
}
