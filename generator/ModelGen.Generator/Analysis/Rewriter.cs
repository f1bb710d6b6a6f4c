using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>Replaces nodes, and rebuilds what depends on them.</summary>
internal static class Rewriter
{
    /// <param name="roots">The values to rebuild.</param>
    /// <param name="isTarget">Which nodes to replace.</param>
    /// <param name="replace">Gives a target's replacement, from the target and its rebuilt arguments.</param>
    public static Node[] Rewrite(IEnumerable<Node> roots, Func<Node, bool> isTarget, Func<Node, Node[], Node> replace)
    {
        Node[] originals = [.. roots];
        var walk = new Walk(originals);

        // A loop is copied whole, so that the copy shares no variable with the original.
        IEnumerable<Node> Affects(Node node) => walk.UsersOf(node).Concat(walk.VariablesOf(node.Loop));
        HashSet<Node> affected = Walk.Reach(walk.Nodes.Where(isTarget), Affects);
        var rebuilt = new Dictionary<Node, Node>();
        var loops = new Dictionary<Loop, Loop>();
        Node Rebuilt(Node node) => rebuilt.TryGetValue(node, out Node? result) ? result : node;
        Node Copy(Node node, Node[] args) =>
            node.Loop is null ? Rebuild(node, args) : node.Graph.Carried(loops[node.Loop], args[0]);

        foreach (Node node in walk.Nodes.Where(affected.Contains))
        {
            Node[] args = Array.ConvertAll(node.Args, Rebuilt);
            if (node.Loop is not null && !loops.ContainsKey(node.Loop))
            {
                loops[node.Loop] = new Loop(node.Loop.Depth);
            }

            Node result = isTarget(node) ? replace(node, args) : Copy(node, args);
            rebuilt[node] = result.Args.Length > 0 ? result.Named(node.Name).Hinted(node.Hint) : result;
            result.Source ??= result.Op == node.Op ? node.Source : null;
        }

        foreach (KeyValuePair<Loop, Loop> loop in loops)
        {
            loop.Value.Condition = Rebuilt(loop.Key.Condition);
            foreach (Node variable in walk.VariablesOf(loop.Key).Where(variable => !isTarget(variable)))
            {
                rebuilt[variable].Next = Rebuilt(variable.Next!);
            }
        }

        return Array.ConvertAll(originals, Rebuilt);
    }

    public static Body Rewrite(this Body body, Func<Node, bool> isTarget, Func<Node, Node[], Node> replace) =>
        body.With(Rewrite(body.Roots, isTarget, replace));

    public static Node[] Replace(IEnumerable<Node> roots, Node target, Node replacement) =>
        Rewrite(roots, node => node == target, (_, _) => replacement);

    /// <summary>Replaces every node of one kind, given its number.</summary>
    public static Node[] Replace(IEnumerable<Node> roots, Op kind, Func<int, Node> replacement) =>
        Rewrite(roots, node => node.Op == kind, (node, _) => replacement(node.Index));

    /// <summary>A method of the state, applied to other values.</summary>
    public static Body At(this Body body, IReadOnlyList<Node> state) =>
        body.With(Replace(body.Roots, Op.State, field => state[field]));

    /// <summary>The same operation on other arguments.</summary>
    public static Node Rebuild(Node node, Node[] args)
    {
        if (node.Op.ScalarForm is null && node.Op != Op.LoopResult)
        {
            return node.Graph.Make(node.Op, node.Detail, args);
        }

        // Only a constant that the rewrite itself brought in may cancel: the user's own 0 × x stays.
        bool gainedConstant = args.Where((arg, i) => arg.IsConstant && arg != node.Args[i]).Any();
        Node result = gainedConstant ? Algebra.Apply(node.Op, args) : node.Op.Of(args);
        result.IsAsWritten |= node.IsAsWritten && result.Op == node.Op;
        return result;
    }
}
