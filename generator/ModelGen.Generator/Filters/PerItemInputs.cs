using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A method's inputs in a call for many tracks or readings. Each numeric one is shared or has a value for every item,
/// and any other is shared.
/// </summary>
internal sealed class PerItemInputs(CallSite site)
{
    private static readonly Expression Checks = Expression.Library("RequireEach");

    public Variable[] Variables { get; } =
    [.. site.Inputs.Select((input, i) => site.Method.Inputs[i].IsNumeric ? PerTrack(input) : input)];

    public IEnumerable<Variable> Numeric => Variables.Where((_, i) => site.Method.Inputs[i].IsNumeric);

    public static Variable PerTrack(Variable one) =>
        one with
        {
            Type = Types.Library("PerTrack", one.Type),
            IsRefLike = true,
        };

    /// <summary>The inputs of one item.</summary>
    public Expression[] At(Expression index) =>
        [.. Variables.Select((input, i) => site.Method.Inputs[i].IsNumeric ? input[index] : input)];

    public IEnumerable<Statement> CheckLengths(Expression count) =>
        Numeric.Select(input => new Evaluate(Checks.Call("Length", input, count, NameOf(input))));

    /// <summary>The checks that one item's inputs are numbers.</summary>
    public IEnumerable<Statement> CheckValues(Expression index)
    {
        Statement Check(Variable input, FieldSpec field) =>
            new Evaluate(
                Checks.Call("Finite", input[index].Read(field), input, NameOf(input), index, new Literal(field.Path))
            );

        return Variables.SelectMany(
            (input, i) => site.Method.Inputs[i].Fields.Where(each => each.IsFloating).Select(each => Check(input, each))
        );
    }

    private static Literal NameOf(Variable input) => new(input.Name.Unescaped());
}
