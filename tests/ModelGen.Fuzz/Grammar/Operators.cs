namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes a type's operators and conversions.</summary>
internal sealed class Operators(World world, DataType type, Members members)
{
    private Dice Dice => world.Dice;

    // A derived class's operators would take over its base's uses, and with them their ranks.
    public string? Any() =>
        type.Base is not null
            ? null
            : Dice.Try(new(3, Binary), new(2, Increment), new(type.IsReadOnly ? 0 : 2, InPlace), new(2, Conversion));

    private string? Binary()
    {
        string symbol = Dice.Pick("+", "-");
        Passing passing = Dice.Chance(0.3) ? Passing.In : Passing.Value;
        Parameter[] operands = [world.NewParameter(type, passing), world.NewParameter(type, passing)];
        if (Claim(symbol, $"(#0 {symbol} #1)", type, operands) is not { } call)
        {
            return null;
        }

        string body = world.ScopeOf(call).Body(call);
        world.Callables.Add(call);
        world.Callables.Add(OnVariable(call, $"#0 {symbol}= #1", result: null));
        return $"public static {type} operator {symbol}({call.ParameterList}) {body}";
    }

    private string? Increment()
    {
        if (Claim("++", "(#0++)", type, [world.NewParameter(type)]) is not { } call)
        {
            return null;
        }

        string body = world.ScopeOf(call).Body(call);
        world.Callables.Add(OnVariable(call, Dice.Pick("(#0++)", "(++#0)"), type));
        world.Callables.Add(OnVariable(call, "#0++", result: null));
        return $"public static {type} operator ++({call.ParameterList}) {body}";
    }

    // C# 14's instance operators, which change their receiver.
    private string? InPlace()
    {
        string symbol = Dice.Pick("--", "*=");
        Parameter[] operand = symbol == "--" ? [] : [world.NewParameter(DataType.Real)];
        string form = symbol == "--" ? Dice.Pick("#0--", "--#0") : "#0 *= #1";
        if (Claim(symbol, form, result: null, operand) is not { } call)
        {
            return null;
        }

        string body = members.Inside(call with { Mutates = true }).Body(call);
        world.Callables.Add(call with { Parameters = [world.NewParameter(type, Passing.Ref), .. operand] });
        return $"public void operator {symbol}({call.ParameterList}) {body}";
    }

    // Converting to double is explicit, or the built-in operators would apply to the type as well.
    private string? Conversion()
    {
        bool isToReal = Dice.Chance(0.5);
        DataType source = isToReal ? type : DataType.Real;
        DataType target = isToReal ? DataType.Real : type;
        string kind = isToReal ? "explicit" : "implicit";
        if (Claim(kind, $"(({target})#0)", target, [world.NewParameter(source)]) is not { } call)
        {
            return null;
        }

        string body = world.ScopeOf(call).Body(call);
        world.Callables.Add(call);
        return $"public static {kind} operator {target}({call.ParameterList}) {body}";
    }

    private Callable? Claim(string symbol, string form, DataType? result, Parameter[] parameters) =>
        type.Operators.Add(symbol) ? new Callable(form, result, parameters) { Rank = world.NextRank() } : null;

    private static Callable OnVariable(Callable call, string form, DataType? result) =>
        call with
        {
            Form = form,
            Result = result,
            Parameters = [call.Parameters[0] with { Passing = Passing.Ref }, .. call.Parameters.Skip(1)],
        };
}
