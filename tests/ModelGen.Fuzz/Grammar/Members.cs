namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes the methods, computed properties and operators of one type.</summary>
/// <param name="world">The program.</param>
/// <param name="type">The type that has the members.</param>
/// <param name="isModel">Whether it is the model or one of its bases, whose members change no field.</param>
internal sealed class Members(World world, DataType type, bool isModel)
{
    private Dice Dice => world.Dice;

    private bool IsStruct => type.Form == TypeForm.Struct;

    public string Any()
    {
        double operators = isModel ? 0 : world.Weight(Features.Operators, 6);
        double accessors = isModel || type.IsReadOnly ? 0 : 1;
        return Dice.Try(
            new(4, () => New(isProperty: false)),
            new(2, () => New(isProperty: true)),
            new(accessors, Accessors),
            new(accessors * world.Weight(Features.RefReturns, 3), RefProperty),
            new(operators, new Operators(world, type, this).Any)
        )!;
    }

    /// <summary>Overrides or hides some of what the base class has.</summary>
    public IEnumerable<string> Inherit()
    {
        foreach (Signature inherited in type.Base?.Inheritable ?? [])
        {
            if (Dice.Chance(0.3))
            {
                type.Inheritable.Add(inherited);
                continue;
            }

            bool overrides = inherited.Dispatch == Dispatch.Virtual && Dice.Chance(0.8);
            bool seals = overrides && Dice.Chance(0.2);
            bool staysVirtual = overrides && !seals;
            type.Inheritable.Add(inherited with { Dispatch = staysVirtual ? Dispatch.Virtual : Dispatch.Direct });

            string modifiers = overrides ? $"public {(seals ? "sealed " : "")}override" : "public new";
            Callable baseCall = inherited.Call with
            {
                Form = inherited.Call.Form.Replace("#this", "base", StringComparison.Ordinal),
                Receiver = null,
            };
            Scope scope = Inside(inherited.Call) with { LocalCalls = [baseCall, baseCall, baseCall] };
            yield return Write(modifiers, inherited.Name, inherited, scope);
        }
    }

    /// <summary>Implements the type's interface, implicitly or explicitly, and replaces some of its defaults.</summary>
    public IEnumerable<string> Implement()
    {
        foreach (Signature member in type.Interface?.Inheritable ?? [])
        {
            if (member.Dispatch == Dispatch.StaticAbstract)
            {
                yield return Write("public static", member.Name, member, world.ScopeOf(member.Call));
            }
            else if (member.Dispatch == Dispatch.Virtual && Dice.Chance(0.6))
            {
                continue;
            }
            else if (Dice.Chance(0.3))
            {
                yield return Write("", $"{type.Interface}.{member.Name}", member, Inside(member.Call));
            }
            else
            {
                yield return Write("public", member.Name, member, Inside(member.Call));
                world.Callables.Add(member.Call with { Receiver = type });
            }
        }
    }

    /// <summary>The scope of an instance member: <c>this</c>, and the primary constructor's parameters.</summary>
    public Scope Inside(Callable call, bool isReadOnly = false)
    {
        bool isFrozen = !call.Mutates;
        Access fields = isFrozen || isReadOnly || type.IsReadOnly ? Access.ReadOnly : Access.Variable;
        Place self = new("this", type, IsStruct ? fields : Access.Value)
        {
            IsFrozen = isFrozen,
            IsCapturable = !IsStruct,
        };
        Scope scope = world.ScopeOf(call).With(self);
        foreach (Parameter parameter in type.IsRecord ? [] : type.Primary)
        {
            scope = scope.With(self with { Text = parameter.Name, Type = parameter.Type, Access = fields });
        }

        return scope;
    }

    public static string Write(string modifiers, string name, Signature member, Scope scope)
    {
        Callable call = member.Call;
        string body = scope.Body(call);
        return member.IsProperty
            ? $"{modifiers} {call.ResultName} {name} {{ get {body} }}"
            : $"{modifiers} {call.ResultName} {name}({call.ParameterList}) {body}";
    }

    private string New(bool isProperty)
    {
        string name = world.Names.Variable(isProperty ? "P" : "F");
        bool mutates = !isModel && Dice.Chance(isProperty ? 0.25 : 0.7);
        Callable call = isProperty
            ? new Callable($"#this.{name}", DataType.Real, []) { Rank = world.NextRank() }
            : world.NewCallable($"#this.{name}(#args)");
        call = call with { Receiver = type, Mutates = mutates };

        bool isVirtual = type is { Form: TypeForm.Class, IsSealed: false } && Dice.Chance(0.6);
        bool isReadOnly = IsStruct && Dice.Chance(0.2);
        var member = new Signature(name, call, isProperty, isVirtual ? Dispatch.Virtual : Dispatch.Direct);
        string modifiers = "public" + (isVirtual ? " virtual" : "") + (isReadOnly ? " readonly" : "");
        string text = Write(modifiers, name, member, Inside(call, isReadOnly));

        type.Inheritable.Add(member);
        world.Callables.Add(call);
        if (isProperty && !mutates)
        {
            type.Slots.Add(new Slot($".{name}", DataType.Real, SlotKind.GetOnly, call.Rank));
        }

        return text;
    }

    // A property or indexer whose getter and setter run code.
    private string? Accessors()
    {
        bool isIndexer = !type.AllSlots.Any(slot => slot.IsIndexer) && Dice.Chance(0.4);
        Parameter[] index = isIndexer ? [world.NewParameter(DataType.Int)] : [];
        var getter = new Callable("", DataType.Real, index) { Rank = world.NextRank() };
        Scope setter = Inside(getter with { Mutates = true });
        if (setter.Assignable(DataType.Real) is not { } target)
        {
            return null;
        }

        string name = world.Names.Variable("P");
        string header = isIndexer ? $"this[{index[0]}]" : name;
        string stored = setter.With(index).Fill("value + 0.5 * $R");
        string text = $"public double {header} {{ get {Inside(getter).Body(getter)} set {{ {target} = {stored}; }} }}";
        type.Slots.Add(new Slot(isIndexer ? "[$i]" : $".{name}", DataType.Real, SlotKind.Property, getter.Rank));
        return text;
    }

    private string? RefProperty()
    {
        Slot[] fields = [.. type.AllSlots.Where(slot => slot.Kind == SlotKind.Field && slot.Type == DataType.Real)];
        if (fields.Length == 0)
        {
            return null;
        }

        bool isIndexer = !type.AllSlots.Any(slot => slot.IsIndexer) && Dice.Chance(0.5);
        Parameter[] index = isIndexer ? [world.NewParameter(DataType.Int)] : [];
        var getter = new Callable("", DataType.Real, index) { Rank = world.NextRank() };
        string name = world.Names.Variable("P");
        string header = isIndexer ? $"this[{index[0]}]" : name;
        string test = Inside(getter).With(index).Fill("$B");
        string attribute = IsStruct ? "[System.Diagnostics.CodeAnalysis.UnscopedRef] " : "";
        string choice = $"{test} ? ref {Dice.Pick(fields).Name} : ref {Dice.Pick(fields).Name}";
        type.Slots.Add(new Slot(isIndexer ? "[$i]" : $".{name}", DataType.Real, SlotKind.RefProperty, getter.Rank));
        return $"{attribute}public ref double {header} => ref {choice};";
    }
}
