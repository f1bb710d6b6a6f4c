using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>Decides, before any printing, which values get a variable, which products are fused, and what lies outside each loop.</summary>
internal sealed class Schedule
{
    private readonly Walk walk;
    private readonly Func<Node, bool> isGiven;
    private readonly Func<Node, bool> isVector;
    private readonly Dictionary<Node, int> rootUses = [];
    private readonly HashSet<Node> forced = [];
    private readonly ILookup<Loop?, Node> variables;
    private readonly Dictionary<Loop, Node[]> invariants = [];

    public Schedule(Routine routine, Func<Node, bool> isGiven, Func<Node, bool> isVector)
    {
        this.isGiven = isGiven;
        this.isVector = isVector;
        walk = new Walk(routine.Roots, isGiven);
        foreach (Node root in routine.Roots)
        {
            rootUses[root] = rootUses.TryGetValue(root, out int uses) ? uses + 1 : 1;
        }

        forced.UnionWith(routine.Steps.Where(step => step.Text.Length == 0).SelectMany(step => step.Values));

        // External code may repeat an argument, and a lane-by-lane loop reads its arguments on every pass.
        forced.UnionWith(
            walk.Nodes.Where(node => !isGiven(node) && (node.Op == Op.External || RunsByLane(node)))
                .SelectMany(node => node.Args)
        );
        variables = walk.Nodes.Where(node => node.Loop is not null && !isGiven(node)).ToLookup(node => node.Loop);
        foreach (Loop loop in variables.Select(group => group.Key!))
        {
            invariants[loop] = FindInvariants(loop);
            forced.UnionWith(invariants[loop]);
        }
    }

    public Node[] VariablesOf(Loop loop) => [.. variables[loop]];

    // A covariance is loaded again at each use: holding them all would spill other values, which are on the critical path.
    public bool NeedsVariable(Node node) =>
        forced.Contains(node) || (node.Op != Op.Moment && (node.Name is not null || UsesOf(node) > 1));

    /// <summary>Whether a value varies between lanes but has no vector form.</summary>
    public bool RunsByLane(Node node) =>
        isVector(node)
        && node.Op != Op.Carried
        && node.Op != Op.LoopResult
        && node.Op != Op.NormalDraw
        && node.Op != Op.UniformDraw
        && (
            node.Op.VectorForm is null
            || Array.Exists(node.Args, arg => arg.Sort == Sort.Object && isVector(arg))
            || node.Sort == Sort.Object
        );

    /// <summary>The cosine of the same angle as a sine, or the reverse, if it is needed too.</summary>
    public Node? PartnerOf(Node node) =>
        node.Op == Op.Sin || node.Op == Op.Cos
            ? walk.UsersOf(node.Args[0]).FirstOrDefault(user => user.Op == (node.Op == Op.Sin ? Op.Cos : Op.Sin))
            : null;

    /// <summary>Which argument of a sum or difference is a product to fuse with it, or −1.</summary>
    public int FusedArgument(Node node)
    {
        bool CanFuse(Node arg) =>
            arg.Op == Op.Multiply && !isGiven(arg) && !NeedsVariable(arg) && isVector(arg) == isVector(node);
        return (node.Op != Op.Add && node.Op != Op.Subtract) || node.IsAsWritten ? -1
            : CanFuse(node.Args[1]) ? 1
            : CanFuse(node.Args[0]) ? 0
            : -1;
    }

    /// <summary>What must be printed before a node.</summary>
    public Node[] Prerequisites(Node node) =>
        isGiven(node) ? []
        : node.Op == Op.LoopResult ? invariants[node.Args[0].Loop!]
        : FusedArgument(node) is >= 0 and int fused ? [node.Args[1 - fused], .. node.Args[fused].Args]
        : node.Args;

    private int UsesOf(Node node) => walk.UsersOf(node).Count + (rootUses.TryGetValue(node, out int uses) ? uses : 0);

    // An inner loop is inside as a whole as soon as any of its variables is.
    private Node[] FindInvariants(Loop loop)
    {
        HashSet<Node> inside = Walk.Reach(variables[loop], node =>
            walk.UsersOf(node)
                .Where(user => user.Op != Op.LoopResult || user.Args[0].Loop != loop)
                .Concat(variables[node.Loop])
        );
        return
        [
            .. inside
                .SelectMany(node => node.Inputs)
                .Where(input => !inside.Contains(input))
                .Distinct()
                .OrderBy(node => node.Id),
        ];
    }
}
