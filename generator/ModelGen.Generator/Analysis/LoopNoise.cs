using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// A loop that draws on every pass has no fixed number of draws, and so no noise Jacobian. Instead the loop carries the
/// covariance that its draws give its variables, C′ = J C Jᵀ + G Gᵀ, and √C times new unit draws is added after it.
/// </summary>
internal static class LoopNoise
{
    /// <summary>Whether a draw is in a loop within a loop, which this cannot handle.</summary>
    public static bool IsNested(Node draw) => LoopOf(draw) is { Depth: > 1 };

    public static Body MoveOutOfLoops(Body body)
    {
        int nextNumber = -1;
        while (Walk.Find(Op.UnitDraw, body.Outputs).Select(LoopOf).OfType<Loop>().FirstOrDefault() is { } loop)
        {
            body = MoveOutOf(loop, body, () => nextNumber--);
        }

        return body;
    }

    private static Loop? LoopOf(Node draw) => draw.Args[0].Loop;

    private static Body MoveOutOf(Loop loop, Body body, Func<int> newNumber)
    {
        Graph graph = body.Graph;
        var walk = new Walk(body.Outputs);
        Node[] draws = [.. walk.Nodes.Where(node => node.Op == Op.UnitDraw && LoopOf(node) == loop)];
        HashSet<Node> noisy = Walk.Reach(draws, node =>
            node.Op == Op.LoopResult && node.Args[0].Loop == loop ? [] : walk.UsersOf(node)
        );
        Node[] variables =
        [
            .. walk.Nodes.Where(node => node.Loop == loop && node.Sort == Sort.Real && noisy.Contains(node)),
        ];

        Node[] nextValues = Array.ConvertAll(variables, variable => variable.Next!);
        bool IsVariable(Node node) => node.Loop == loop;
        Matrix J = Differentiator.Jacobian(graph, nextValues, variables, IsVariable);
        Matrix G = Differentiator.Jacobian(graph, nextValues, draws, IsVariable);
        Matrix C = Matrix.Symmetric(graph, variables.Length, (_, _) =>
            graph.Carried(loop, graph.Zero).Named("noiseCovariance")
        );
        Matrix next = G.Gram().PlusSymmetric(J * C, J.Transposed);
        foreach ((int row, int column) in Matrix.Triangle(variables.Length))
        {
            C[row, column].Next = next[row, column];
        }

        Matrix units = new(graph, variables.Length, 1, (_, _) =>
            graph.Make(Op.UnitDraw, new Detail(Sort.Real, newNumber()), graph.Zero)
        );
        Matrix noise = Ldl.OfSemiDefinite(C.Map((entry, _, _) => Op.LoopResult.Of(entry))).Root * units;
        Node[] results = Array.ConvertAll(variables, variable => Op.LoopResult.Of(variable));
        return body.Rewrite(results.Contains, (result, _) => result + noise[Array.IndexOf(results, result), 0])
            .Rewrite(draws.Contains, (_, _) => graph.Zero);
    }
}
