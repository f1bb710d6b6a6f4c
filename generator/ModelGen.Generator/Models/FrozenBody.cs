using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Models;

/// <summary>
/// A <see cref="Body"/> as plain values that can be compared and cached. Nodes refer to each other by place.
/// </summary>
internal sealed record FrozenBody(
    string Method,
    EquatableArray<FrozenBody.FrozenNode> Nodes,
    EquatableArray<(int Depth, int Condition)> Loops,
    EquatableArray<int> Outputs,
    EquatableArray<(int Failed, Fault Fault)> Checks
)
{
    public static FrozenBody Freeze(string method, Body body)
    {
        Node[] nodes = new Walk(body.Roots).Nodes;
        Dictionary<Node, int> places = Enumerable.Range(0, nodes.Length).ToDictionary(i => nodes[i]);
        List<Loop> loops = [.. nodes.Select(node => node.Loop).OfType<Loop>().Distinct()];
        FrozenNode FreezeNode(Node node) =>
            new(node.Op.Name, node.Detail, [.. node.Args.Select(arg => places[arg])])
            {
                Name = node.Name,
                Hint = node.Hint,
                Source = node.Source,
                IsAsWritten = node.IsAsWritten,
                Loop = node.Loop is null ? null : loops.IndexOf(node.Loop),
                Next = node.Next is null ? null : places[node.Next],
            };

        return new FrozenBody(
            method,
            [.. nodes.Select(FreezeNode)],
            [.. loops.Select(loop => (loop.Depth, places[loop.Condition]))],
            [.. body.Outputs.Select(output => places[output])],
            [.. body.Checks.Select(check => (places[check.Failed], check.Fault))]
        );
    }

    /// <summary>Builds the body again, in a new graph unless one is given.</summary>
    public Body Thaw(Graph? graph = null)
    {
        graph ??= new Graph();
        List<Node> nodes = ThawNodes(graph);
        return new Body(
            graph,
            [.. Outputs.Select(output => nodes[output])],
            [.. Checks.Select(check => new Check(nodes[check.Failed], check.Fault))]
        );
    }

    public List<Node> ThawNodes(Graph graph)
    {
        graph.Method = Method;
        Loop[] loops = [.. Loops.Select(loop => new Loop(loop.Depth))];
        var nodes = new List<Node>(Nodes.Count);
        foreach (FrozenNode frozen in Nodes)
        {
            Node[] args = [.. frozen.Args.Select(arg => nodes[arg])];
            Node node = frozen.Loop is int loop
                ? graph.Carried(loops[loop], args[0])
                : graph.Make(Op.Find(frozen.Op)!, frozen.Detail, args);
            node.IsAsWritten |= frozen.IsAsWritten;
            node.Source ??= frozen.Source;
            nodes.Add(node.Named(frozen.Name).Hinted(frozen.Hint));
        }

        for (int i = 0; i < nodes.Count; i++)
        {
            nodes[i].Next = Nodes[i].Next is int next ? nodes[next] : null;
        }

        for (int i = 0; i < loops.Length; i++)
        {
            loops[i].Condition = nodes[Loops[i].Condition];
        }

        return nodes;
    }

    public sealed record FrozenNode(string Op, Detail Detail, EquatableArray<int> Args)
    {
        public string? Name { get; init; }

        public string? Hint { get; init; }

        public string? Source { get; init; }

        public bool IsAsWritten { get; init; }

        public int? Loop { get; init; }

        public int? Next { get; init; }
    }
}
