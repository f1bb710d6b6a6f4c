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
        // The new draws are numbered downwards, which keeps them apart from the user's.
        int lastNumber = 0;
        Node NewDraw()
        {
            lastNumber--;
            return body.Graph.StandardDraw(Op.UnitDraw, lastNumber);
        }

        while (FirstLoopWithDraws(body) is { } loop)
        {
            body = MoveOutOf(loop, body, NewDraw);
        }

        return body;
    }

    private static Loop? FirstLoopWithDraws(Body body) =>
        Walk.Find(Op.UnitDraw, body.Outputs).Select(LoopOf).OfType<Loop>().FirstOrDefault();

    private static Loop? LoopOf(Node draw) => draw.Args[0].Loop;

    private static Body MoveOutOf(Loop loop, Body body, Func<Node> newDraw)
    {
        Graph graph = body.Graph;
        var walk = new Walk(body.Outputs);
        Node[] draws = [.. walk.Nodes.Where(node => node.Op == Op.UnitDraw && LoopOf(node) == loop)];
        bool LeavesLoop(Node node) => node.Op == Op.LoopResult && node.Args[0].Loop == loop;
        HashSet<Node> noisy = Walk.Reach(draws, node => LeavesLoop(node) ? [] : walk.UsersOf(node));
        Node[] variables = [.. walk.VariablesOf(loop).Where(node => node.Sort == Sort.Real && noisy.Contains(node))];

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

        Matrix units = Matrix.ColumnOf(graph, variables.Length, _ => newDraw());
        Matrix final = C.Map((entry, _, _) => Op.LoopResult.Of(entry));
        Matrix noise = Ldl.OfSemiDefinite(final).Root * units;
        Node[] results = Array.ConvertAll(variables, variable => Op.LoopResult.Of(variable));
        Body withNoise = body.Rewrite(results.Contains, (result, _) =>
            result + noise[Array.IndexOf(results, result), 0]
        );
        return withNoise.Rewrite(draws.Contains, (_, _) => graph.Zero);
    }
}
