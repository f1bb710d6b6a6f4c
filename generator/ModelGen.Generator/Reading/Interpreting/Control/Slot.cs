using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// A number or a reference that a run-time loop changes. A reference is carried as one Boolean a candidate.
/// </summary>
internal sealed class Slot
{
    private readonly Graph graph;
    private readonly Node? number;
    private readonly Option<Reference>[] options;

    public Slot(Graph graph, Value first)
    {
        this.graph = graph;
        number = (first as Scalar)?.Node;
        options = first switch
        {
            OneOf several => several.Options,
            Reference one => [new Option<Reference>(graph.True, one)],
            _ => [],
        };
        Candidates = [.. options.Select(option => option.Item)];
        Final = first;
    }

    public bool IsReference => number is null;

    /// <summary>What a reference can be.</summary>
    public List<Reference> Candidates { get; }

    /// <summary>The candidates that stand for what an earlier pass has made.</summary>
    public List<Allocation> StandIns { get; } = [];

    /// <summary>Its value at the bottom of the latest reading.</summary>
    public Value Final { get; set; }

    public void Add(Allocation standIn)
    {
        Candidates.Add(standIn);
        StandIns.Add(standIn);
    }

    /// <summary>Its variables in a new loop.</summary>
    public Node[] Start(Loop loop)
    {
        Node IsFirst(Reference candidate, int i) => i < options.Length ? options[i].When : graph.False;
        IEnumerable<Node> firstValues = number is null ? Candidates.Select(IsFirst) : [number];
        return [.. firstValues.Select(first => graph.Carried(loop, first))];
    }

    /// <summary>The value that such variables stand for.</summary>
    public Value ValueOf(Node[] nodes) =>
        IsReference
            ? OneOf.Of(nodes.Select((when, i) => new Option<Reference>(when, Candidates[i])))
            : new Scalar(nodes[0]);
}
