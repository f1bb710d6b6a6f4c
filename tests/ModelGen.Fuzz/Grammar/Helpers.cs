namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes a static class of plain, generic, recursive and extension methods.</summary>
internal sealed class Helpers(World world)
{
    private readonly string owner = world.Names.Type("Helpers");

    private Dice Dice => world.Dice;

    public string Write(int count)
    {
        IEnumerable<string?> members = Enumerable
            .Range(0, count)
            .Select(_ =>
                Dice.Try(
                    new(2, Plain),
                    new(world.Weight(Features.Extensions, 8), Extension),
                    new(world.Weight(Features.Generics, 6), Generic),
                    new(world.Weight(Features.RefReturns, 1), RefReturn),
                    new(world.Weight(Features.Classes, 0.5), Recursive)
                )
            );
        return $"public static class {owner} {{\n{string.Join("\n", members)}\n}}";
    }

    private string Plain()
    {
        string name = world.Names.Variable("F");
        Callable call = world.NewCallable($"{owner}.{name}(#args)");
        string body = world.ScopeOf(call).Body(call);
        string parameters = call.ParameterList;
        if (call.Parameters[^1] is { Passing: Passing.Value } last && last.Type == DataType.Real)
        {
            parameters += " = 0.35";
            world.Callables.Add(call with { Parameters = [.. call.Parameters.SkipLast(1)] });
        }

        world.Callables.Add(call);
        return $"public static {call.ResultName} {name}({parameters}) {body}";
    }

    private string Extension()
    {
        string name = world.Names.Variable("F");
        DataType type = world.AnyType(type => type == DataType.Real || type.Form is TypeForm.Struct or TypeForm.Class)!;
        Passing passing = type.IsReference ? Passing.Value : Dice.Pick(Passing.Value, Passing.In, Passing.Ref);
        Parameter receiver = world.NewParameter(type, passing);
        bool isBlock = Dice.Chance(0.6);
        bool isProperty = isBlock && Dice.Chance(0.3);
        Callable own = isProperty
            ? new Callable($"#0.{name}", DataType.Real, []) { Rank = world.NextRank() }
            : world.NewCallable($"#0.{name}(#args)");
        Callable call = own with { Parameters = [receiver, .. own.Parameters] };

        Scope scope = world.ScopeOf(own).With([receiver]);
        var member = new Signature(name, own, isProperty, Dispatch.Direct);
        string text = isBlock
            ? $"extension({receiver}) {{ {Members.Write("public", name, member, scope)} }}"
            : $"public static {call.ResultName} {name}(this {call.ParameterList}) {scope.Body(own)}";
        world.Callables.AddRange([call, call]);
        return text;
    }

    private string Generic()
    {
        string name = world.Names.Variable("F");
        DataType? constraint = world.AnyType(type => type.Form == TypeForm.Interface);
        var parameter = new DataType("T", TypeForm.Parameter) { Interface = constraint };
        Parameter first = world.NewParameter(parameter, Dice.Pick(Passing.Value, Passing.In, Passing.Ref));
        Parameter second = world.NewParameter(constraint is null ? parameter : DataType.Real);
        DataType result = constraint is null ? parameter : DataType.Real;
        var call = new Callable($"{owner}.{name}(#args)", result, [first, second]) { Rank = world.NextRank() };

        // Listing the constraint's members again makes the body likely to call them.
        IEnumerable<Callable> members = constraint?.Inheritable.Select(member => member.Call) ?? [];
        Scope scope = world.ScopeOf(call) with { LocalCalls = [.. members, .. members] };
        string body = scope.Body(call);

        // A delegate behind a type parameter could be captured unseen, and so come to call itself.
        IEnumerable<DataType> arguments = world.Types.Where(type =>
            constraint is null
                ? type.Form != TypeForm.Interface && !type.HoldsDelegate
                : type != constraint && type.IsA(constraint)
        );
        foreach (DataType argument in arguments.Distinct())
        {
            DataType Bind(DataType type) => type == parameter ? argument : type;
            Parameter[] bound = [.. call.Parameters.Select(each => each with { Type = Bind(each.Type) })];
            world.Callables.Add(call with { Result = Bind(result), Parameters = bound });
        }

        string clause = constraint is null ? "" : $"where T : {constraint}";
        return $"public static {result} {name}<T>({call.ParameterList}) {clause} {body}";
    }

    private string RefReturn()
    {
        string name = world.Names.Variable("F");
        Parameter first = world.NewParameter(DataType.Real, Passing.Ref);
        Parameter second = world.NewParameter(DataType.Real, Passing.Ref);
        var call = new Callable($"{owner}.{name}(#args)", DataType.Real, [first, second]) { Rank = world.NextRank() };
        string test = world.ScopeOf(call).With(call.Parameters).Fill("$B");
        world.Callables.AddRange([call, call with { Form = $"({call.Form} += 0.7)" }]);
        return $"public static ref double {name}({call.ParameterList}) => "
            + $"ref {test} ? ref {first.Name} : ref {second.Name};";
    }

    private string Recursive()
    {
        string name = world.Names.Variable("F");
        string depth = world.Names.Variable("depth");
        Parameter carried = world.NewParameter(DataType.Real, Dice.Pick(Passing.Value, Passing.Ref));
        var call = new Callable($"{owner}.{name}(2, #args)", DataType.Real, [carried]) { Rank = world.NextRank() };
        Scope scope = world.ScopeOf(call).With(call.Parameters);
        string inner = $"{name}({depth} - 1, {carried.Modifier}{carried.Name})";
        string body = scope.Fill($"{depth} == 0 ? $R : $R + 0.5 * {inner} - $R");
        world.Callables.Add(call);
        return $"public static double {name}(int {depth}, {carried}) => {body};";
    }
}
