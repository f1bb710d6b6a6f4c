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
        if (Outcomes.OfFirstChoice(draws.SelectMany(set => set)) is null)
        {
            Linearized linearized = Linearized.Of(sensor with { Checks = [] }, []);
            return [.. linearized.Value, .. linearized.NoiseJacobian.Gram().Upper];
        }

        // Pair by pair, so that independent mixtures do not multiply.
        return
        [
            .. outputs.Select(output => OfPair(graph, [output, output]).First),
            .. Matrix
                .Triangle(outputs.Count)
                .Select(at =>
                    draws[at.Row].Overlaps(draws[at.Column])
                        ? OfPair(graph, [outputs[at.Row], outputs[at.Column]]).Covariance
                        : graph.Zero
                ),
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
        if (Outcomes.OfFirstChoice(Walk.Find(Op.Draw, pair)) is not { } outcomes)
        {
            Linearized linearized = Linearized.Of(new Body(graph, pair, []), []);
            return (linearized.Value[0], linearized.Value[1], linearized.NoiseJacobian.Gram()[0, 1]);
        }

        (Node First, Node Second, Node Covariance) Given(Node value) =>
            OfPair(graph, Rewriter.Replace(pair, outcomes.Choice, value));
        (Node First, Node Second, Node Covariance)[] parts = [.. outcomes.Each.Select(outcome => Given(outcome.Value))];

        // Sums are about the first outcome's means, so that large coordinates lose no digits.
        (Node firstPivot, Node secondPivot, _) = outcomes.Each[0].Value.IsConstant ? parts[0] : Given(graph.Zero);
        Node first = outcomes.Average(parts.Select(part => part.First - firstPivot)),
            second = outcomes.Average(parts.Select(part => part.Second - secondPivot));
        Node product = outcomes.Average(
            parts.Select(part => part.Covariance + (part.First - firstPivot) * (part.Second - secondPivot))
        );
        return (firstPivot + first, secondPivot + second, product - first * second);
    }
}
