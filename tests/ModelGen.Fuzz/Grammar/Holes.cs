using System.Text.RegularExpressions;

namespace ModelGen.Fuzz.Grammar;

/// <summary>
/// Fills the holes of a production. A capital is an expression: $R double, $I int, $B bool, $L long, $Y byte, $E enum,
/// $N nullable, $A array and $F delegate. $r, $k and $n are a double, int and nullable that can be assigned. $i is a
/// valid index, $f a lambda, and $x and $y are fresh names, the same throughout the production.
/// </summary>
internal static partial class Holes
{
    /// <summary>Gives null if the scope has no place of a kind that the text needs.</summary>
    public static string? TryFill(this Scope scope, string text)
    {
        bool lacksPlace =
            Lacks(scope, text, "$r", DataType.Real)
            || Lacks(scope, text, "$k", DataType.Int)
            || Lacks(scope, text, "$n", DataType.MaybeReal);
        return lacksPlace ? null : scope.Fill(text);
    }

    public static string Fill(this Scope scope, string text)
    {
        Dictionary<string, string> names = [];
        int arrow = Lambda().Match(text) is { Success: true } lambda ? lambda.Index : text.Length;
        return Hole()
            .Replace(text, hole =>
            {
                if (hole.Value is "$x" or "$y")
                {
                    return names.TryGetValue(hole.Value, out string? name)
                        ? name
                        : names[hole.Value] = scope.Fresh("x");
                }

                Scope inner = hole.Index > arrow ? scope.Closure(result: null) : scope;
                return FillOne(inner.Deeper, hole.Value[1]);
            });
    }

    /// <summary>A place's text, with its indices chosen and sometimes without its leading <c>this</c>.</summary>
    public static string Spell(this Scope scope, Place place)
    {
        const string This = "this.";
        bool dropsThis = place.Text.StartsWith(This, StringComparison.Ordinal) && scope.Dice.Chance(0.7);
        return scope.Fill(dropsThis ? place.Text[This.Length..] : place.Text);
    }

    public static string? AnyPlace(this Scope scope, Func<Place, bool> test) =>
        scope.Dice.PickOrNull(scope.Places.Where(test)) is { } place ? scope.Spell(place) : null;

    public static string? Assignable(this Scope scope, DataType type) =>
        scope.AnyPlace(place => place.Type == type && scope.MayAssign(place));

    public static string? Variable(this Scope scope, DataType type) =>
        scope.AnyPlace(place => place.Type == type && place.Access == Access.Variable);

    /// <summary>A run-time loop that stores a closure is refused, so few programs have one.</summary>
    public static bool MayAssign(this Scope scope, Place place) =>
        place.IsAssignable && (scope.Loops == 0 || !place.Type.HoldsDelegate || scope.World.Has(Features.Refusable));

    private static bool Lacks(Scope scope, string text, string hole, DataType type) =>
        text.Contains(hole, StringComparison.Ordinal)
        && !scope.Places.Any(place => place.Type == type && place.IsAssignable);

    private static string FillOne(Scope scope, char hole) =>
        hole switch
        {
            'R' => scope.Expression(DataType.Real),
            'I' => scope.Expression(DataType.Int),
            'B' => scope.Expression(DataType.Bool),
            'L' => scope.Expression(DataType.Long),
            'Y' => scope.Expression(DataType.Byte),
            'E' => scope.Expression(DataType.Mode),
            'N' => scope.Expression(DataType.MaybeReal),
            'A' => scope.Expression(DataType.Reals),
            'F' => scope.Expression(DataType.Function),
            'f' => scope.Lambda(),
            'r' => scope.Assignable(DataType.Real)!,
            'k' => scope.Assignable(DataType.Int)!,
            'n' => scope.Assignable(DataType.MaybeReal)!,
            'i' => Index(scope),
            _ => throw new ArgumentException($"There is no hole '{hole}'.", nameof(hole)),
        };

    private static string Index(Scope scope) =>
        scope.Depth > 4 || scope.Dice.Chance(0.6)
            ? scope.Dice.Pick("0", "1", "2")
            : scope.Fill(scope.Dice.Pick("$I & 1", "$I & 2", "($I % 3 + 3) % 3"));

    [GeneratedRegex(@"\$\w")]
    private static partial Regex Hole();

    [GeneratedRegex(@"\(\$x =>|, \$x =>")]
    private static partial Regex Lambda();
}
