using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// The mean and covariance of a sensor's reading at a known state. They are exact for mixtures of shifted and scaled
/// draws, and otherwise linearised.
/// </summary>
internal static class ReadingMoments
{
    /// <summary>The means, and then the upper triangle of the covariance.</summary>
    public static Node[] Of(Body sensor)
    {
        sensor = Compounds.Merged(sensor);
        IReadOnlyList<Node> outputs = sensor.Outputs;
        if (Outcomes.OfFirstChoice(outputs.SelectMany(output => Walk.Find(Op.Draw, output))) is null)
        {
            Linearized linearized = Linearized.Of(sensor with { Checks = [] }, []);
            return [.. linearized.Value, .. linearized.NoiseJacobian.Gram().Upper];
        }

        return OfMixture(outputs);
    }

    /// <summary>Takes apart what <see cref="Of"/> gives.</summary>
    public static (Node[] Mean, Matrix Covariance) Split(IReadOnlyList<Node> moments, int size) =>
        ([.. moments.Take(size)], Matrix.FromUpper(moments[0].Graph, size, moments.Skip(size)));

    // A rotation's alternatives are averaged as local errors about the likeliest one.
    private static Node[] OfMixture(IReadOnlyList<Node> given)
    {
        Node[] outputs = [.. given];
        Dictionary<int, Quaternion> pivots = [];
        for (int first = 0; first + 2 < outputs.Length; first++)
        {
            if (Rotations.OperandsOf(Vector3.At(outputs, first).Parts, Op.RotationToFields) is { } rotation)
            {
                var pivot = Quaternion.At(
                    Rewriter.Rewrite(rotation, node => node.Op == Op.Draw, Distribution.CentreOf)
                );
                Rotations
                    .ToFields(Rotations.Product(pivot.Conjugate, Quaternion.At(rotation)))
                    .Parts.CopyTo(outputs, first);
                pivots[first] = pivot;
            }
        }

        Node[] moments = PairByPair(outputs);
        foreach (KeyValuePair<int, Quaternion> pivot in pivots)
        {
            (pivot.Value * Quaternion.Exp(Vector3.At(moments, pivot.Key))).Log.Parts.CopyTo(moments, pivot.Key);
        }

        return RotationExpansion.Expanded(moments);
    }

    // Independent mixtures do not multiply.
    private static Node[] PairByPair(Node[] outputs)
    {
        Graph graph = outputs[0].Graph;
        HashSet<Node>[] draws = [.. outputs.Select(output => new HashSet<Node>(Walk.Find(Op.Draw, output)))];
        Node CovarianceAt((int Row, int Column) at) =>
            draws[at.Row].Overlaps(draws[at.Column])
                ? OfPair([outputs[at.Row], outputs[at.Column]]).Covariance
                : graph.Zero;
        Node[] means = [.. outputs.Select(output => OfPair([output, output]).First)];
        return [.. means, .. Matrix.Triangle(outputs.Length).Select(CovarianceAt)];
    }

    private static PairMoments OfPair(Node[] pair)
    {
        Graph graph = pair[0].Graph;
        if (Outcomes.OfFirstChoice(Walk.Find(Op.Draw, pair)) is not { } outcomes)
        {
            Linearized linearized = Linearized.Of(new Body(graph, pair, []), []);
            return new PairMoments(linearized.Value[0], linearized.Value[1], linearized.NoiseJacobian.Gram()[0, 1]);
        }

        PairMoments[] parts = [.. outcomes.Each.Select(outcome => OfPair(outcomes.Given(outcome.Value, pair)))];

        // Sums are about the first outcome's means, so that large coordinates lose no digits.
        PairMoments pivot = outcomes.Each[0].Value.IsConstant ? parts[0] : OfPair(outcomes.Given(graph.Zero, pair));
        Node FirstOffset(PairMoments part) => part.First - pivot.First;
        Node SecondOffset(PairMoments part) => part.Second - pivot.Second;
        Node first = outcomes.Average(parts.Select(FirstOffset));
        Node second = outcomes.Average(parts.Select(SecondOffset));
        Node product = outcomes.Average(parts.Select(part => part.Covariance + FirstOffset(part) * SecondOffset(part)));
        return new PairMoments(pivot.First + first, pivot.Second + second, product - first * second);
    }

    /// <summary>The means of two outputs, and their covariance.</summary>
    private sealed record PairMoments(Node First, Node Second, Node Covariance);
}
