namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes bodies, branches and loops. Nothing else can assign a loop's counter, so every loop ends.</summary>
internal static class ControlFlow
{
    /// <summary>The body of a method with the given parameters.</summary>
    public static string Body(this Scope scope, Callable call)
    {
        IEnumerable<Parameter> outputs = call.Parameters.Where(parameter => parameter.Passing == Passing.Out);
        Scope entry = scope.With(call.Parameters.Except(outputs));
        var body = new Statements(scope.With(call.Parameters) with { Result = call.Result });
        foreach (Parameter output in outputs)
        {
            body.Add($"{output.Name} = {entry.Deeper.Expression(output.Type)};");
        }

        return Finish(body, scope.Dice.Between(call.Result is null ? 1 : 0, 2));
    }

    public static string Body(this Scope scope, int statements) => Finish(new Statements(scope), statements);

    public static string Block(this Scope scope)
    {
        var block = new Statements(scope.Deeper);
        block.AddAny(scope.Dice.Between(1, 2));
        return block.ToString();
    }

    public static string Branch(this Scope scope) =>
        scope.Dice.Try(
            new(3, () => $"if ({scope.Fill("$B")}) {scope.Block()}"),
            new(2, () => $"if ({scope.Fill("$B")}) {scope.Block()} else {scope.Block()}"),
            new(1, () => Switch(scope))
        )!;

    public static string Loop(this Scope scope)
    {
        World world = scope.World;
        string i = scope.Fresh("i");

        // A Gaussian filter allows draws only in the outermost run-time loop.
        Scope inner = scope with { Loops = scope.Loops + 1, Draws = scope.Loops > 0 ? Draws.None : scope.Draws };
        Scope counted = inner.With(i, DataType.Int, Access.ReadOnly);
        Scope header = inner.Deeper with { Draws = Draws.None };
        string Test(string text) => header.Fill(text);
        return scope.Dice.Try(
            new(2, () => $"for (int {i} = 0; {i} < 2; {i}++) {counted.Block()}"),
            new(4, () => $"for (int {i} = 0; {i} < {Test("($I & 3)")}; {i}++) {counted.Block()}"),
            new(1, () => $"{{ int {i} = 3; while ({i}-- > 0 && {Test("$B")}) {counted.Block()} }}"),
            new(1, () => $"{{ int {i} = 0; do {counted.Block()} while (++{i} < 3 && {Test("$B")}); }}"),
            new(world.Weight(Features.Arrays, 2), () => ForEach(inner, i)),
            new(world.Weight(Features.Hazards | Features.Arrays, 3), () => Search(inner, i)),
            new(scope.Draws == Draws.Random && scope.Depth == 0 ? 3 : 0, () => Arrivals(inner, i))
        )!;
    }

    private static string Finish(Statements body, int statements)
    {
        body.AddAny(statements);
        if (body.Scope.Result == DataType.Real)
        {
            string total = body.AddDigest(limit: 3);
            body.Add($"return {total} + {body.Scope.Fill("$R")};");
        }
        else if (body.Scope.Result is { } result)
        {
            body.Add($"return {body.Scope.Expression(result)};");
        }

        return body.ToString();
    }

    private static string Switch(Scope scope) =>
        $"switch ({scope.Fill("$I")}) {{\ncase 0: case 3: {scope.Block()} break;\n"
        + $"case > 1 when {scope.Fill("$B")}: {scope.Block()} break;\ndefault: {scope.Block()} break;\n}}";

    private static string ForEach(Scope scope, string item)
    {
        DataType array = scope.World.AnyType(type => type.Form == TypeForm.Array)!;
        DataType element = array.Slots[0].Type;
        string source = scope.Deeper.Expression(array);
        if (scope.Dice.Chance(0.7))
        {
            return $"foreach (var {item} in {source}) {scope.With(item, element, Access.ReadOnly).Block()}";
        }

        Scope inner = scope.With(new Place(item, element, Access.Variable) { IsCapturable = false });
        return $"foreach (ref var {item} in {source}.AsSpan()) {inner.Block()}";
    }

    // Where no element stops the search, only the bad index does.
    private static string? Search(Scope scope, string i)
    {
        string? table = scope.AnyPlace(place => place.Type == DataType.Reals);
        string? sought = scope.AnyPlace(place => place.Type == DataType.Real);
        if (table is null || sought is null)
        {
            return null;
        }

        string body = scope.With(i, DataType.Int, Access.ReadOnly).Block();
        return $"for (int {i} = 0; {sought} > {table}[{i}] + 0.0171; {i}++) {body}";
    }

    // Where the rate is negative, only the draw's exception ends the loop. The rate depends on no draw.
    private static string Arrivals(Scope scope, string time)
    {
        string rate = scope.Dice.Pick("1.5", "rate + 3.5", "Math.Clamp(rate, -1, 2)");
        string? count = scope.TryFill("$r += 0.1;");
        return $"for (double {time} = 0; {time} < 1; {time} += n.Exponential({rate})) {{ {count} }}";
    }
}
