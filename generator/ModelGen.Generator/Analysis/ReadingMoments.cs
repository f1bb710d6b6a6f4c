using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>The mean and covariance of a sensor's reading at a known state. They are exact wherever a density can be derived.</summary>
internal static class ReadingMoments
{
    /// <summary>The means, and then the upper triangle of the covariance.</summary>
    public static Node[] Of(Body sensor)
    {
        Graph graph = sensor.Graph;
        IReadOnlyList<Node> outputs = sensor.Outputs;
        HashSet<Node>[] draws = [.. outputs.Select(output => new HashSet<Node>(Walk.Find(Op.Draw, output)))];
        if (Likelihood.FirstChoice(draws.SelectMany(set => set)) is null)
        {
            Linearized linearized = Linearized.Of(sensor with { Checks = [] }, []);
            return [.. linearized.Value, .. linearized.NoiseJacobian.Gram().Upper];
        }

        // Pair by pair, so that independent mixtures do not multiply.
        return
        [
            .. outputs.Select(output => OfPair(graph, [output, output]).First),
            .. Matrix.Triangle(outputs.Count).Select(at =>
                draws[at.Row].Overlaps(draws[at.Column]) ? OfPair(graph, [outputs[at.Row], outputs[at.Column]]).Covariance : graph.Zero),
        ];
    }

    /// <summary>Takes apart what <see cref="Of"/> gives.</summary>
    public static (Node[] Mean, Matrix Covariance) Split(IReadOnlyList<Node> moments, int size)
    {
        int at = size;
        return ([.. moments.Take(size)], Matrix.Symmetric(moments[0].Graph, size, (_, _) => moments[at++]));
    }

    private static (Node First, Node Second, Node Covariance) OfPair(Graph graph, Node[] pair)
    {
        if (Likelihood.FirstChoice(Walk.Find(Op.Draw, pair)) is not { } choice)
        {
            Linearized linearized = Linearized.Of(new Body(graph, pair, []), []);
            return (linearized.Value[0], linearized.Value[1], linearized.NoiseJacobian.Gram()[0, 1]);
        }

        var parts = Likelihood.OutcomesOf(choice).Select(outcome => (outcome.Probability, Moments: OfPair(graph, Rewriter.Replace(pair, choice, outcome.Value)))).ToArray();
        Node first = graph.Sum(parts.Select(part => part.Probability * part.Moments.First));
        Node second = graph.Sum(parts.Select(part => part.Probability * part.Moments.Second));
        return (first, second, graph.Sum(parts.Select(part =>
            part.Probability * (part.Moments.Covariance + (part.Moments.First - first) * (part.Moments.Second - second)))));
    }
}
