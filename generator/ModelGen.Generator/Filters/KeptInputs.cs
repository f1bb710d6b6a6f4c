using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The fields in which a filter keeps the latest inputs of the initial method, for a reset to repeat.
/// </summary>
internal sealed class KeptInputs(MethodSpec initial, NameScope names)
{
    private readonly Field[] fields = [.. initial.Inputs.Select(input => FieldFor(input, names))];

    public IEnumerable<Member> Fields => fields;

    /// <summary>Those of a single filter.</summary>
    public Expression[] Values => [.. Holders.Select(holder => holder.Dot("Value"))];

    private IEnumerable<Expression> Holders => fields.Select(each => Expression.This.Dot(each.Name));

    /// <summary>Those of one track in a bank.</summary>
    public Expression[] ValuesOf(Expression track) => [.. Holders.Select(holder => holder[track])];

    /// <summary>Creates the fields. A bank gives the number of its tracks.</summary>
    public IEnumerable<Statement> Create(params Expression[] tracks) =>
        Holders.Select((holder, i) => new Assign(holder, new Creation(fields[i].Type, tracks)));

    /// <summary>Keeps one input, given its value or else a track and its value.</summary>
    public Statement Keep(int input, params Expression[] arguments) =>
        new Evaluate(Holders.ElementAt(input).Call("Keep", arguments));

    private static Field FieldFor(InputSpec input, NameScope names)
    {
        string name = names.TakeMember("kept" + input.Name.Unescaped().Capitalized());
        string type = input.IsRefLike
            ? Types.Library("KeptSpan", ElementOf(input.TypeName))
            : Types.Library("KeptInput", input.TypeName);
        return new Field(FieldForm.ReadOnly, name, type) { Access = Accesses.Private };
    }

    // The only ref structs that an initial method can take are spans.
    private static string ElementOf(string span)
    {
        int start = span.IndexOf('<') + 1;
        return span.Substring(start, span.Length - 1 - start);
    }
}
