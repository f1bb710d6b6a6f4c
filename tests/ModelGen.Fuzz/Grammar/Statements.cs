namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes a run of statements, each of which sees what the earlier ones declared.</summary>
internal sealed class Statements(Scope start)
{
    private readonly List<string> lines = [];

    public Scope Scope { get; private set; } = start;

    private Dice Dice => Scope.Dice;

    private World World => Scope.World;

    public void Add(string line) => lines.Add(line);

    public void AddAny(int count)
    {
        for (int i = 0; i < count; i++)
        {
            lines.Add(Any());
        }
    }

    public void AddLocal(DataType type) => lines.Add(Local(type));

    /// <summary>Sums what the variables hold into a new one, so that a wrong value anywhere shows.</summary>
    public string AddDigest(int limit)
    {
        string total = Scope.Fresh("total");
        lines.Add($"double {total} = 0;");
        IEnumerable<Place> places = Scope.Variables.Where(variable => !variable.IsFrozen);
        IEnumerable<string> terms = places.SelectMany(place => place.WithParts(Scope.Rank)).SelectMany(Terms);
        foreach (string term in terms.Reverse().Take(limit))
        {
            lines.Add($"{total} += 0.{Dice.Between(11, 59)} * {term};");
        }

        return total;
    }

    public override string ToString() => $"{{\n{string.Join("\n", lines)}\n}}";

    private static IEnumerable<string> Terms(Place place)
    {
        string? term = place.Type.Name switch
        {
            "double" => place.Text,
            "int" or "long" or "byte" => $"({place.Text} % 7)",
            "Mode" => $"(int){place.Text}",
            "bool" => $"({place.Text} ? 1 : 0)",
            "double?" => $"({place.Text} ?? 0.9)",
            _ when place.Type == DataType.Function => $"{place.Text}(0.4)",
            _ => null,
        };
        string[] indices = ["0", "1", "2"];
        return term is null ? [] : indices.Select(i => term.Replace("$i", i, StringComparison.Ordinal)).Distinct();
    }

    private string Any()
    {
        Scope.Spend(1);
        double nests = Scope.IsSpent || Scope.Depth >= 2 ? 0 : 1;
        double exits = Scope.Loops > 0 ? 1.5 : 0;
        return Dice.Try(
            new(2, () => Local(World.AnyType())),
            new(4, Assignment),
            new(2, () => Scope.TryFill(Dice.Pick("$r += $R;", "$r -= 0.5 * $R;", "$k++;", "$k ^= $I;"))),
            new(3, () => Scope.CallFor(result: null) is { } call ? $"{call};" : null),
            new(4, KeptCall),
            new(1, Swap),
            new(0.7, Deconstruction),
            new(1, RefLocal),
            new(World.Weight(Features.Arrays, 0.7), SpanLocal),
            new(0.7 * nests, LocalFunction),
            new(2 * nests, () => Scope.Branch()),
            new(3 * nests, () => Scope.Loop()),
            new(exits, () => Scope.Fill($"if ($B) {Dice.Pick("break", "continue")};")),
            new(0.6, Return),
            new(World.Weight(Features.Hazards, 0.4), () => Scope.Fill("if ($R > 1.713) throw new ArgumentException();"))
        )!;
    }

    private string Declare(DataType type, string value)
    {
        string name = Scope.Fresh("a");
        Scope = Scope.With(name, type);
        return $"{type} {name} = {value};";
    }

    private string Local(DataType type) => Declare(type, Scope.Expression(type));

    private string? KeptCall()
    {
        Callable? callee = Dice.PickOrNull(Scope.Callables.Where(call => call.Result is not null));
        return callee is not null && Scope.Deeper.Call(callee) is { } call ? Declare(callee.Result!, call) : null;
    }

    // The type is picked first, so that whole structs and arrays are assigned as often as their many numbers.
    private DataType? AssignableType() =>
        Dice.PickOrNull(Scope.Places.Where(Scope.MayAssign).Select(place => place.Type).Distinct());

    private string? Assignment() =>
        AssignableType() is { } type ? $"{Scope.Assignable(type)} = {Scope.Expression(type)};" : null;

    private string? Swap()
    {
        if (AssignableType() is not { } type)
        {
            return null;
        }

        Place[] places = [.. Scope.Places.Where(place => place.Type == type && Scope.MayAssign(place))];
        Place first = Dice.Pick(places);
        Place second = Dice.Pick(places);
        string other = Dice.Chance(0.5) ? Scope.Spell(first) : Scope.Expression(type);
        return $"({Scope.Spell(first)}, {Scope.Spell(second)}) = ({Scope.Spell(second)}, {other});";
    }

    private string? Deconstruction()
    {
        DataType? type = World.AnyType(type =>
            type.Form == TypeForm.Tuple || (type.IsRecord && type.Primary.Count > 1)
        );
        if (type is null)
        {
            return null;
        }

        string value = Scope.Expression(type);
        string first = Scope.Fresh("a");
        string second = Scope.Fresh("a");
        Scope = Scope.With(first, type.Slots[0].Type).With(second, type.Slots[1].Type);
        return $"var ({first}, {second}) = {value};";
    }

    private string? RefLocal()
    {
        if (AssignableType() is not { } type || Scope.Variable(type) is not { } target)
        {
            return null;
        }

        string name = Scope.Fresh("r");
        bool isReadOnly = Dice.Chance(0.25);
        string declaration = $"ref {(isReadOnly ? "readonly " : "")}{type} {name} = ref";
        string text = Dice.Try(
            new(3, () => $"{declaration} {target};"),
            new(1, () => $"{declaration} {Scope.Fill("$B")} ? ref {target} : ref {Scope.Variable(type)};"),
            new(World.Weight(Features.RefReturns, 3), () =>
                $"scoped {declaration} {target};\nif ({Scope.Fill("$B")}) {name} = ref {Scope.Variable(type)};"
            )
        )!;
        Access access = isReadOnly ? Access.ReadOnly : Access.Variable;
        Scope = Scope.With(new Place(name, type, access) { IsCapturable = false });
        return text;
    }

    private string SpanLocal()
    {
        string value = Scope.Fill(Dice.Pick("$A", "$A.AsSpan()", "[$R, $R, $R]", "stackalloc double[] { $R, $R, $R }"));
        string name = Scope.Fresh("span");
        Scope = Scope.With(new Place(name, DataType.Span, Access.Value) { IsCapturable = false });
        return $"Span<double> {name} = {value};";
    }

    private string LocalFunction()
    {
        string name = Scope.Fresh("Local");
        Callable call = World.NewCallable($"{name}(#args)");
        string body = Scope.Closure(call.Result).Body(call);
        Scope = Scope with { LocalCalls = Scope.LocalCalls.Add(call).Add(call) };
        return $"{call.ResultName} {name}({call.ParameterList}) {body}";
    }

    private string? Return() =>
        Scope.Result is { } type ? $"if ({Scope.Fill("$B")}) return {Scope.Expression(type)};" : null;
}
