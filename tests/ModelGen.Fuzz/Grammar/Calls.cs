namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes calls of what the program has declared. Each gives null if the scope lacks an argument.</summary>
internal static class Calls
{
    // A callee is inlined, so a call counts for more than an operator.
    private const int Cost = 2;

    public static string? CallFor(this Scope scope, DataType? result) =>
        scope.Dice.PickOrNull(scope.Callables.Where(call => call.Result == result)) is { } call
            ? scope.Call(call)
            : null;

    public static string? Call(this Scope scope, Callable call)
    {
        string text = call.Form;
        if (call.Receiver is not null)
        {
            if (Receiver(scope, call, call.Receiver) is not { } receiver)
            {
                return null;
            }

            text = text.Replace("#this", receiver, StringComparison.Ordinal);
        }

        scope.Spend(Cost);
        bool isNamed = scope.Dice.Chance(0.2);
        List<string> arguments = [];
        foreach ((int index, Parameter parameter) in call.Parameters.Index())
        {
            bool isOperand = call.Form.Contains($"#{index}", StringComparison.Ordinal);
            if (Argument(scope, parameter, isOperand) is not { } argument)
            {
                return null;
            }

            if (isOperand)
            {
                text = text.Replace($"#{index}", argument, StringComparison.Ordinal);
            }
            else if (isNamed)
            {
                // Reversed, so that the order of evaluation is not that of the parameters.
                arguments.Insert(0, $"{parameter.Name}: {argument}");
            }
            else
            {
                arguments.Add(argument);
            }
        }

        return text.Replace("#args", string.Join(", ", arguments), StringComparison.Ordinal);
    }

    private static string? Argument(Scope scope, Parameter parameter, bool isOperand)
    {
        string modifier = isOperand ? "" : parameter.Modifier;
        if (parameter.Passing is Passing.Ref or Passing.Out)
        {
            return scope.Variable(parameter.Type) is { } variable ? modifier + variable : null;
        }

        if (parameter.Passing == Passing.In && scope.Dice.Chance(0.7))
        {
            // Without the modifier, a variable is still passed by reference, but a property is copied.
            Place? place = scope.Dice.PickOrNull(
                scope.Places.Where(place => place.Type == parameter.Type && place.IsCopyable)
            );
            if (place is not null)
            {
                bool hasAddress = place.Access is Access.Variable or Access.ReadOnly;
                return (hasAddress ? scope.Dice.Maybe(0.5, modifier) : "") + scope.Spell(place);
            }
        }

        return scope.Expression(parameter.Type);
    }

    private static string? Receiver(Scope scope, Callable call, DataType type)
    {
        // A call on the model's own objects may be opaque, and then only numbers can pass through it.
        bool passesNumbers =
            call.Result?.Form == TypeForm.Number
            && call.Parameters.All(each => each is { Type.Form: TypeForm.Number, Passing: Passing.Value });
        bool Suits(Place place) =>
            place.Type.IsA(type) && (!place.IsFrozen || (!call.Mutates && (place.Text == "this" || passesNumbers)));

        Place? place = scope.Dice.PickOrNull(scope.Places.Where(Suits));
        bool canBeMade = scope.World.Types.Contains(type);
        if (place is null || (canBeMade && scope.Dice.Chance(0.1)))
        {
            return canBeMade ? scope.Expression(type) : null;
        }

        bool needsCast = type.Form == TypeForm.Interface && place.Type.Form is TypeForm.Struct or TypeForm.Class;
        bool casts = needsCast || (place.Type.Base is not null && scope.Dice.Chance(0.2));
        return casts ? $"(({type}){scope.Spell(place)})" : scope.Spell(place);
    }
}
