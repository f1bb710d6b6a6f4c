using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>Where a random output can fall. Only normal tails end soon enough to be worth cutting.</summary>
internal static class LikelyRange
{
    // Beyond this many standard deviations, a normal density is under 1e-19 of its peak.
    private const double Reach = 9.4;

    // With more draws than this, a mixture may have too many components to bound one by one.
    private const int MostDrawsInMixture = 8;

    public static (Node Low, Node High) Of(Node output)
    {
        Graph graph = output.Graph;
        Node[] draws = [.. Walk.Find(Op.Draw, output)];
        if (draws.Length <= MostDrawsInMixture && Outcomes.OfFirstChoice(draws) is { } outcomes)
        {
            return OfMixture(output, outcomes);
        }

        if (!draws.All(Distribution.IsNormal))
        {
            return (graph.Constant(double.NegativeInfinity), graph.Constant(double.PositiveInfinity));
        }

        Node[] moments = ReadingMoments.Of(new Body(graph, [output], []));
        Node mean = moments[0];
        Node reach = Reach * Op.Sqrt.Of(moments[1]);
        return (mean - reach, mean + reach);
    }

    private static (Node Low, Node High) OfMixture(Node output, Outcomes outcomes)
    {
        Graph graph = output.Graph;
        (Node Low, Node High)[] parts = [.. outcomes.Each.Select(each => Of(outcomes.Given(each.Value, output)[0]))];
        IEnumerable<Node> lows = parts.Select(part => part.Low);
        IEnumerable<Node> highs = parts.Select(part => part.High);
        Node low = outcomes.Reduce(lows, graph.Constant(double.PositiveInfinity), (a, b) => Op.Min.Of(a, b));
        Node high = outcomes.Reduce(highs, graph.Constant(double.NegativeInfinity), (a, b) => Op.Max.Of(a, b));
        return (low, high);
    }
}
