namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes expressions. Each has exactly the type asked for, and can be a receiver as it stands.</summary>
internal static class Expressions
{
    private const int MaxDepth = 4;

    public static string Expression(this Scope scope, DataType type)
    {
        bool stops = scope.IsSpent || scope.Depth >= MaxDepth || scope.Dice.Chance(0.15 + 0.15 * scope.Depth);
        if (stops)
        {
            return Leaf(scope, type);
        }

        scope.Spend(1);
        Scope inner = scope.Deeper;
        bool isReal = type == DataType.Real;
        return scope.Dice.Try(
            new(5, () => BuiltIn(scope, type)),
            new(6, () => inner.CallFor(type)),
            new(type.Form == TypeForm.Number ? 0 : 3, () => Create(inner, type)),
            new(1, () => $"({inner.Fill("$B")} ? {inner.Expression(type)} : {inner.Expression(type)})"),
            new(0.7, () => inner.Assignable(type) is { } place ? $"({place} = {inner.Expression(type)})" : null),
            new(1, () => PartOfValue(inner, type)),
            new(1.5, () => With(inner, type)),
            new(type == DataType.Bool ? 1 : 0, () => Test(inner)),
            new(isReal ? 0.5 : 0, () => NullConditional(inner)),
            new(isReal && scope.Draws != Draws.None ? 2.5 : 0, inner.Draw)
        ) ?? Leaf(scope, type);
    }

    public static string Lambda(this Scope scope)
    {
        string name = scope.Fresh("v");
        Scope inner = scope.Closure(DataType.Real).With(name, DataType.Real);
        string body = scope.Depth < 3 && scope.Dice.Chance(0.3) ? inner.Body(1) : inner.Fill($"0.5 * {name} + $R");
        return $"{name} => {body}";
    }

    private static string Leaf(Scope scope, DataType type)
    {
        bool wantsPlace = type.Form == TypeForm.Parameter || scope.Dice.Chance(0.85);
        string? place = wantsPlace ? scope.AnyPlace(place => place.Type == type && place.IsCopyable) : null;
        return place ?? Create(scope.Deeper, type) ?? $"default({type})";
    }

    private static string? BuiltIn(Scope scope, DataType type)
    {
        Form? form = scope.Dice.PickOrNull(Forms.Of(type).Where(form => scope.World.Has(form.Needs)));
        return form is null ? null : scope.TryFill(form.Text);
    }

    private static string? Create(Scope scope, DataType type) =>
        type.Form switch
        {
            TypeForm.Number => Literal(scope, type),
            TypeForm.Nullable => scope.Dice.Chance(0.3) ? "((double?)null)" : scope.Fill("((double?)$R)"),
            TypeForm.Function => $"(({type})({scope.Lambda()}))",
            TypeForm.Array => NewArray(scope, type),
            TypeForm.Tuple => NewTuple(scope, type),
            TypeForm.Struct or TypeForm.Class or TypeForm.Interface => NewObject(scope, type),
            _ => null,
        };

    private static string Literal(Scope scope, DataType type) =>
        type.Name switch
        {
            "double" => scope.Dice.Pick("0.7", "1.3", "(-0.45)", "2.1", "0.25", "(-1.15)"),
            "int" => scope.Dice.Pick("1", "2", "3", "5", "(-2)"),
            "long" => scope.Dice.Pick("2L", "5000000011L", "(-7L)"),
            "byte" => scope.Dice.Pick("((byte)3)", "((byte)250)"),
            "Mode" => scope.Dice.Pick("Mode.Off", "Mode.Low", "Mode.High"),
            _ when scope.Places.Any(place => place.Type == DataType.Real) => $"({Leaf(scope, DataType.Real)} > 0.0191)",
            _ => scope.Dice.Pick("true", "false"),
        };

    private static string NewArray(Scope scope, DataType type)
    {
        string elements = string.Join(", ", Enumerable.Range(0, 3).Select(_ => scope.Expression(type.Slots[0].Type)));
        return scope.Dice.Chance(0.5) ? $"(new {type} {{ {elements} }})" : $"(({type})[{elements}])";
    }

    private static string NewTuple(Scope scope, DataType type)
    {
        IEnumerable<string> parts = type.Slots.Select(slot => $"{slot.Name}: {scope.Expression(slot.Type)}");
        return $"({string.Join(", ", parts)})";
    }

    private static string? NewObject(Scope scope, DataType type)
    {
        DataType? exact = scope.World.AnyType(other => other.IsA(type) && other.Constructors.Count > 0);
        if (exact is null)
        {
            return null;
        }

        // A boxed or upcast variable differs from a new object in what it shares with the original.
        if (exact != type && scope.Dice.Chance(0.5))
        {
            return $"(({type}){Leaf(scope, exact)})";
        }

        string creation = scope.Call(scope.Dice.Pick(exact.Constructors))!;
        string initializer = !scope.IsSpent && scope.Dice.Chance(0.25) ? Initializer(scope, exact) : "";
        return exact == type ? creation + initializer : $"(({type}){creation}{initializer})";
    }

    private static string Initializer(Scope scope, DataType type)
    {
        Slot? slot = scope.Dice.PickOrNull(
            type.AllSlots.Where(slot =>
                slot is { IsIndexer: false, Kind: SlotKind.Field or SlotKind.Property or SlotKind.InitOnly }
                && slot.Rank < scope.Rank
            )
        );
        return slot is null ? "" : $" {{ {slot.Name} = {scope.Expression(slot.Type)} }}";
    }

    private static string? With(Scope scope, DataType type)
    {
        bool applies = type.IsRecord || type.Form is TypeForm.Struct or TypeForm.Tuple;
        string initializer = applies ? Initializer(scope, type) : "";
        return initializer == "" ? null : $"({scope.Expression(type)} with{initializer})";
    }

    private static string? PartOfValue(Scope scope, DataType type)
    {
        DataType? owner = scope.World.AnyType(other => Readable(scope, other, type).Any());
        if (owner is null)
        {
            return null;
        }

        Slot slot = scope.Dice.PickOrNull(Readable(scope, owner, type))!;
        return scope.Expression(owner) + scope.Fill(slot.Suffix);
    }

    private static IEnumerable<Slot> Readable(Scope scope, DataType owner, DataType type) =>
        owner.AllSlots.Where(slot => slot.Type == type && slot.Rank < scope.Rank && slot.Kind != SlotKind.RefProperty);

    private static Slot? AnyNamedReal(Scope scope, DataType owner) =>
        scope.Dice.PickOrNull(Readable(scope, owner, DataType.Real).Where(slot => !slot.IsIndexer));

    private static string? Test(Scope scope)
    {
        DataType? type = scope.World.AnyType(type => type.Form is TypeForm.Struct or TypeForm.Class or TypeForm.Tuple);
        if (type is null)
        {
            return null;
        }

        bool hasEquality = type.IsRecord ? !type.AllSlots.Any(slot => slot.Type.HoldsReference) : type.IsReference;
        if (hasEquality && scope.Dice.Chance(0.4))
        {
            return $"({scope.Expression(type)} == {scope.Expression(type)})";
        }

        Slot? slot = AnyNamedReal(scope, type);
        return slot is null ? null : $"({scope.Expression(type)} is {{ {slot.Name}: > 0.317 or < -1.113 }})";
    }

    private static string? NullConditional(Scope scope)
    {
        DataType? type = scope.World.AnyType(type => type.Form is TypeForm.Struct or TypeForm.Class);
        if (!scope.World.Has(Features.Nullables) || type is null || AnyNamedReal(scope, type) is not { } slot)
        {
            return null;
        }

        string nullable = type.IsReference ? type.Name : $"{type}?";
        string receiver = $"({scope.Fill("$B")} ? {scope.Expression(type)} : ({nullable})null)";
        return $"({receiver}?{slot.Suffix} ?? {scope.Fill("$R")})";
    }
}
