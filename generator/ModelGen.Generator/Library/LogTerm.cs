using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Library;

/// <summary>
/// A term of a log density, written as rest + factor × log(argument). Two with the same factor need only one logarithm,
/// as the components of a reading with Student's t noise do, or those whose noise grows with the state.
/// </summary>
/// <param name="Rest">The term without its logarithm.</param>
/// <param name="Factor">The same for all points.</param>
/// <param name="Log">The logarithm, which differs between points.</param>
/// <param name="Counts">Where the term has the logarithm at all. It does not for a missing reading, say.</param>
internal sealed record LogTerm(Node Rest, Node Factor, Node Log, Node Counts)
{
    // A density is a short sum under a few selects.
    private const int MostDepth = 8;

    private Node Argument => Counts.Choose(Log.Args[0], 1);

    /// <summary>The sum of some log densities, whose logarithms are taken in pairs where they can be.</summary>
    public static Node Sum(Graph graph, IEnumerable<Node> terms)
    {
        List<Node> parts = [];
        Dictionary<Node, (LogTerm Term, int Place)> unpaired = [];
        foreach (Node whole in terms)
        {
            parts.Add(whole);
            if (Of(whole, MostDepth) is not { } term || term.NeedsLogElsewhere())
            {
                continue;
            }

            if (!unpaired.TryGetValue(term.Factor, out (LogTerm Term, int Place) first) || first.Term.Log == term.Log)
            {
                unpaired[term.Factor] = (term, parts.Count - 1);
                continue;
            }

            unpaired.Remove(term.Factor);
            parts[first.Place] = first.Term.Rest;
            parts[parts.Count - 1] = term.Rest;

            Node log = Op.LogOfProduct.Of(first.Term.Argument, term.Argument).Hinted("logOfProduct");
            Node eitherCounts = term.Factor.IsConstant ? graph.True : first.Term.Counts | term.Counts;
            parts.Add(eitherCounts.Choose(term.Factor, 0) * log);
        }

        return graph.Sum(parts);
    }

    private static LogTerm? Of(Node term, int depth)
    {
        if (depth == 0 || term.IsAsWritten || !term.VariesByPoint)
        {
            return null;
        }

        Graph graph = term.Graph;
        Node[] args = term.Args;
        LogTerm? In(int i) => Of(args[i], depth - 1);
        return term.Op.Name switch
        {
            nameof(Op.Log) => new LogTerm(graph.Zero, graph.One, term, graph.True),
            nameof(Op.Negate) => In(0)?.Times(-graph.One),
            nameof(Op.Multiply) when !args[0].VariesByPoint => In(1)?.Times(args[0]),
            nameof(Op.Multiply) when !args[1].VariesByPoint => In(0)?.Times(args[1]),
            nameof(Op.Add) => In(0)?.Plus(args[1]) ?? In(1)?.Plus(args[0]),
            nameof(Op.Subtract) => In(0)?.Plus(-args[1]) ?? In(1)?.Times(-graph.One)?.Plus(args[0]),
            nameof(Op.Select) => In(1)?.Where(args[0], args[2]) ?? In(2)?.Where(!args[0], args[1]),
            _ => null,
        };
    }

    // A factor that is not known may be 0 or infinite, and then a sum cannot be multiplied out.
    private LogTerm? Times(Node factor) =>
        factor.IsConstant || (Rest.IsZero && Counts.IsTrue)
            ? this with
            {
                Rest = factor * Rest,
                Factor = factor * Factor,
            }
            : null;

    // Terms are not cancelled against each other, since they may be infinite.
    private LogTerm Plus(Node other) => this with { Rest = Rest.IsZero ? other : Op.Add.Of(Rest, other) };

    private LogTerm Where(Node condition, Node otherwise) =>
        this with
        {
            Rest = condition.Choose(Rest, otherwise),
            Counts = condition & Counts,
        };

    // Only a later node can depend on the logarithm.
    private bool NeedsLogElsewhere() => new Walk([Rest, Counts], node => node.Id <= Log.Id).Nodes.Contains(Log);
}
