using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A struct that lies over a filter's moments, with a field for each. Unlike an element of a span, a field costs no
/// bounds check, and in a Debug build no call.
/// </summary>
internal sealed class MomentStruct
{
    private readonly string name;
    private readonly string[] fields;

    public MomentStruct(FilterClass filter, ShapeSpec state)
    {
        name = filter.Names.TakeMember("Moments");
        fields = MomentLayout.NamePlaces(state.Words, new NameScope([name]));
    }

    /// <summary>Says which field each moment is, and so where each stored pair of them starts.</summary>
    public static void BindMoments(Routine body, Func<Node, Expression> fieldOf)
    {
        body.Bind(Op.Moment, fieldOf);
        body.Bind(Op.StoredPair, pair => new Filled("§Vector128.LoadUnsafe(in {0})", fieldOf(pair.Args[0])));
    }

    /// <summary>Declares the current moments, and makes them the source of the state and the covariance.</summary>
    public Variable DeclareNow(Routine body)
    {
        Variable now = Declare(body, "now", "ref readonly", "Current");
        body.Bind(Op.State, mean => FieldOf(now, mean.Index));
        BindMoments(body, covariance => FieldOf(now, covariance.Index));
        return now;
    }

    public Variable DeclareNext(Routine body) => Declare(body, "next", "ref", "Next");

    /// <summary>Declares those at one of an engine's numbered places.</summary>
    public Variable DeclareAt(Routine body, string wanted, Expression place) =>
        Declare(body, wanted, "ref", "At", place);

    public Expression FieldOf(Variable moments, int moment) => moments.Dot(fields[moment]);

    /// <summary>Writes all the moments, in pairs where they come so.</summary>
    public void Assign(Routine body, Variable next, Node[] values, ColumnGroups columns)
    {
        body.Spills = Spilling.InOnePiece;

        // Wrapping an angle is a branch, which costs spills in the midst of the arithmetic, so it comes last.
        List<Statement> wraps = [];
        for (int i = 0; i < values.Length; i++)
        {
            Expression place = FieldOf(next, i);
            if (values[i].Op == Op.WrapAngle)
            {
                body.Add(new Compute(values[i].Args[0]));
                wraps.Add(new Assign(place, values[i]));
            }
            else if (i + 1 < values.Length && columns.PairToStore(i, values[i], values[i + 1]) is { } pair)
            {
                body.Add(new StorePair(place, pair));
                i++;
            }
            else
            {
                body.Add(new Assign(place, values[i]));
            }
        }

        body.Add(wraps);
        body.Add(new Gap());
    }

    public TypeDeclaration Declare() =>
        new(TypeForm.Struct, name, [.. fields.Select(field => new Field(FieldForm.Mutable, field, Types.Double))])
        {
            Access = Accesses.Private,
            Attributes = [new Filled("§StructLayout(§LayoutKind.Sequential)")],
            Summary = "Each field's mean, and each pair's covariance.",
        };

    private Variable Declare(Routine body, string wanted, string kindOfReference, string getter, params Expression[] at)
    {
        Variable moments = body.Span(wanted, $"{kindOfReference} {name}");
        body.Add(new Declare(moments, new Filled("ref {0}", Engine.Call($"{getter}<{name}>", at))));
        return moments;
    }
}
