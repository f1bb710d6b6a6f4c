using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Named constants for the places of a filter's moments: the mean, and then the covariance's upper triangle.
/// </summary>
internal sealed class MomentLayout
{
    private readonly string name;
    private readonly string[] places;

    public MomentLayout(FilterClass filter)
    {
        name = filter.Names.TakeMember("At");
        places = NamePlaces(filter.Model.State.Words, new NameScope([name]));
    }

    public int Count => places.Length;

    public Expression this[int moment] => new Symbol(name).Dot(places[moment]);

    public static string[] NamePlaces(string[] words, NameScope names)
    {
        IEnumerable<string> pairs = Matrix.Triangle(words.Length).Select(at => $"{words[at.Row]}_{words[at.Column]}");
        return [.. words.Concat(pairs).Select(names.TakeMember)];
    }

    public TypeDeclaration Declare() =>
        new(
            TypeForm.StaticClass,
            name,
            [.. places.Select((place, i) => new Field(FieldForm.Constant, place, Types.Int, i))]
        )
        {
            Access = Accesses.Private,
            Summary = "Where each field's mean is, and each pair's covariance.",
        };
}
