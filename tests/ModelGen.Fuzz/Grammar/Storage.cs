namespace ModelGen.Fuzz.Grammar;

/// <summary>
/// Writes a type's fields and constructors. They call nothing but earlier constructors, so code of any rank may make
/// an object.
/// </summary>
internal sealed class Storage(World world, DataType type, bool isModel)
{
    private Dice Dice => world.Dice;

    /// <summary>The arguments that a primary constructor gives its base class, with their brackets.</summary>
    public string BaseArguments { get; private set; } = "";

    public List<string> Write()
    {
        Parameter[] parameters = Parameters();
        bool isPrimary = type.IsRecord || Dice.Chance(0.35);
        if (isPrimary)
        {
            type.Primary.AddRange(parameters);
        }

        if (type.IsRecord)
        {
            SlotKind kind = type is { Form: TypeForm.Struct, IsReadOnly: false }
                ? SlotKind.Property
                : SlotKind.InitOnly;
            type.Slots.AddRange(parameters.Select(parameter => new Slot($".{parameter.Name}", parameter.Type, kind)));
        }

        int fields = Dice.Between(type.IsRecord ? 0 : 1, isModel ? 3 : 2);
        List<string> members = [.. Enumerable.Range(0, fields).Select(_ => Field())];
        members.AddRange(HidingField());

        string baseCall = type.Base is null ? "" : Arguments(Plain(parameters), Dice.Pick(type.Base.Constructors));
        bool hasParameterless = isModel || Dice.Chance(0.3);
        if (isPrimary)
        {
            BaseArguments = baseCall;
        }
        else if (type.Base is not null)
        {
            members.Add(Constructor(parameters, $": base{baseCall}"));
        }
        else
        {
            bool chainsToDefault = type.Form == TypeForm.Struct && !hasParameterless && Dice.Chance(0.4);
            members.Add(Constructor(parameters, chainsToDefault ? ": this()" : ""));
        }

        var main = new Callable($"new {type}(#args)", type, parameters);
        if (hasParameterless)
        {
            members.Add($"public {type}() : this{Arguments(Plain([]), main)} {{ }}");
            type.Constructors.Add(main with { Parameters = [] });
        }

        type.Constructors.Add(main);
        return members;
    }

    private Parameter[] Parameters()
    {
        Parameter first = world.NewParameter(DataType.Real);
        return !isModel && Dice.Chance(0.6) ? [first, world.NewParameter(FieldType())] : [first];
    }

    // What a base class or an interface does not show must hold no delegate and make no cycle.
    private DataType FieldType()
    {
        if (Dice.Chance(0.4) || (type.Base is not null && !isModel))
        {
            return DataType.Real;
        }

        bool hidesFields = isModel || type.Interface is not null;
        return world.AnyType(other => other.Form != TypeForm.Interface && !(hidesFields && other.HoldsDelegate))!;
    }

    private Scope Plain(IEnumerable<Parameter> parameters)
    {
        var scope = new Scope(world, Rank: 1, Size: 2) { Depth = 2 };
        Access access = type.IsReadOnly ? Access.ReadOnly : Access.Variable;
        IEnumerable<Place> places = parameters.Select(parameter => new Place(parameter.Name, parameter.Type, access)
        {
            IsCapturable = false,
        });
        return scope with { Variables = [.. places] };
    }

    private static string Arguments(Scope scope, Callable constructor) =>
        scope.Call(constructor with { Form = "(#args)" })!;

    private string Field()
    {
        DataType fieldType = FieldType();
        string name = world.Names.Variable("X");
        SlotKind kind = type.IsReadOnly
            ? Dice.Pick(SlotKind.ReadOnlyField, SlotKind.InitOnly, SlotKind.GetOnly)
            : Dice.Pick(SlotKind.Field, SlotKind.Field, SlotKind.Field, SlotKind.ReadOnlyField, SlotKind.Property);
        bool usesBackingField = fieldType == DataType.Real && Dice.Chance(0.5);
        string value = Plain(type.Primary).Expression(fieldType);
        type.Slots.Add(new Slot($".{name}", fieldType, kind));

        string declaration = kind switch
        {
            SlotKind.Field => $"{fieldType} {name}",
            SlotKind.ReadOnlyField => $"readonly {fieldType} {name}",
            SlotKind.InitOnly => $"{fieldType} {name} {{ get; init; }}",
            SlotKind.GetOnly => $"{fieldType} {name} {{ get; }}",
            _ when usesBackingField => $"double {name} {{ get => field + 0.25; set => field = 0.5 * value; }}",
            _ => $"{fieldType} {name} {{ get; set; }}",
        };
        return $"public {declaration} = {value};";
    }

    // It has the type and kind of the field that it hides, so the base's slot describes both.
    private IEnumerable<string> HidingField()
    {
        Slot? hidden = Dice.PickOrNull(type.Base?.AllSlots.Where(slot => slot.Kind == SlotKind.Field) ?? []);
        if (hidden is not null && Dice.Chance(0.5))
        {
            yield return $"public new {hidden.Type} {hidden.Name} = {Plain(type.Primary).Expression(hidden.Type)};";
        }
    }

    private string Constructor(Parameter[] parameters, string chain)
    {
        Scope scope = Plain(parameters);
        foreach (Slot slot in type.Slots)
        {
            Access access = slot.Kind == SlotKind.Field ? Access.Variable : Access.Value;
            scope = scope.With(new Place($"this{slot.Suffix}", slot.Type, access) { IsCapturable = false });
        }

        var body = new Statements(scope);
        foreach (Parameter parameter in parameters)
        {
            if (Dice.PickOrNull(type.Slots.Where(slot => slot.Type == parameter.Type)) is { } slot)
            {
                body.Add($"this{slot.Suffix} = {parameter.Name};");
            }
        }

        body.AddAny(Dice.Between(0, 1));

        string list = string.Join<Parameter>(", ", parameters);
        return $"public {type}({list}) {chain} {body}";
    }
}
