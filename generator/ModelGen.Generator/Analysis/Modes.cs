using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Analysis;

/// <summary>One joint value of a state's discrete fields.</summary>
/// <param name="Values">That of each discrete field, in order.</param>
/// <param name="Word">Its name, as part of an identifier.</param>
internal sealed record Mode(int[] Values, string Word);

/// <summary>A state's modes, numbered as the runtime numbers them: the first discrete field changes slowest.</summary>
internal sealed class Modes
{
    public const int Most = 64;

    public Modes(ShapeSpec state)
    {
        Continuous = state.Continuous;
        Discrete = [.. Enumerable.Range(0, state.Count).Except(Continuous)];
        foreach (FieldSpec field in Discrete.Select(number => state.Fields[number]))
        {
            Mode[] own = [.. field.Values.GroupBy(each => each.Value, (_, same) => Of(field, same.First()))];
            IEnumerable<Mode> joint = All.SelectMany(earlier =>
                own.Select(next => new Mode([.. earlier.Values, .. next.Values], earlier.Word + next.Word))
            );
            All = [.. joint.Take(Most + 1)];
        }
    }

    /// <summary>The modes; one more than <see cref="Most"/> if there are too many to list.</summary>
    public Mode[] All { get; } = [new([], "")];

    public int[] Continuous { get; }

    public int[] Discrete { get; }

    /// <summary>A method in one mode, as a function of the continuous fields alone, which it numbers from 0.</summary>
    public Body Within(Mode mode, Body body)
    {
        Node ValueOf(int field) =>
            Discrete.Contains(field)
                ? body.Graph.Constant(mode.Values[Array.IndexOf(Discrete, field)])
                : body.Graph.Leaf(Op.State, Array.IndexOf(Continuous, field));
        return body.With(Rewriter.Replace(body.Roots, Op.State, ValueOf));
    }

    /// <summary>Such a method as a value, which is equal for modes that compute the same.</summary>
    public static FrozenBody Freeze(MethodSpec method, Body body)
    {
        // A field that has moved up would keep the name of the one whose number it took.
        static FrozenBody.FrozenNode Unnamed(FrozenBody.FrozenNode node) =>
            node.Op == Op.State.Name ? node with { Name = null, Hint = null } : node;
        FrozenBody frozen = FrozenBody.Freeze(method.Name, body);
        return frozen with { Nodes = [.. frozen.Nodes.Select(Unnamed)] };
    }

    private static Mode Of(FieldSpec field, (int Value, string Name) value)
    {
        string word = string.Concat(value.Name.Where(char.IsLetterOrDigit)).Capitalized();
        return word switch
        {
            "True" => new Mode([value.Value], field.Word),
            "False" => new Mode([value.Value], "Not" + field.Word),
            _ => new Mode([value.Value], word),
        };
    }
}
