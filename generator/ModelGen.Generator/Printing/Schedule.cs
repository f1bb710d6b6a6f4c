using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Printing;

/// <summary>
/// Decides, before any printing, which values get a variable, which products are fused, and what lies outside each
/// loop.
/// </summary>
internal sealed class Schedule
{
    // In a body this large, each variable that its parts share slows the C# compiler on all of them.
    private const int FewestValuesToRepeat = 20_000;

    private readonly Func<Node, bool> isGiven;
    private readonly Func<Node, bool> isVector;
    private readonly ILookup<Node, Node> usesInSteps;
    private readonly HashSet<Node> forced;
    private readonly Dictionary<Loop, Node[]> invariants;

    public Schedule(IReadOnlyList<Step> steps, Func<Node, bool> isGiven, Func<Node, bool> isVector)
    {
        this.isGiven = isGiven;
        this.isVector = isVector;
        Node[] roots = [.. steps.SelectMany(step => step.Values)];
        Walk = new Walk(roots, isGiven);
        HasPairs = Array.Exists(Walk.Nodes, node => node.IsPair);
        usesInSteps = roots.ToLookup(root => root);
        invariants = Walk.Loops.ToDictionary(loop => loop, FindInvariants);

        // External code may repeat an argument, and a lane-by-lane loop reads its arguments on every pass.
        bool RepeatsArguments(Node node) =>
            !isGiven(node) && (node.Op == Op.External || RunsByLane(node) || IsHalf(node));
        forced =
        [
            .. steps.Where(step => step.OnlyComputes).SelectMany(step => step.Values),
            .. Walk.Nodes.Where(RepeatsArguments).SelectMany(node => node.Args),
            .. invariants.Values.SelectMany(values => values),
        ];
    }

    /// <summary>All that is printed.</summary>
    public Walk Walk { get; }

    public bool HasPairs { get; }

    public bool NeedsVariable(Node node)
    {
        // A covariance is loaded again at each use: holding them all would spill values that are on the critical path.
        bool isStored = node.Op == Op.Moment || node.Op == Op.StoredPair;
        bool isWorthHolding = !isStored && (node.Name is not null || (UsesOf(node) > 1 && !IsCheaperRepeated(node)));
        return isWorthHolding || forced.Contains(node) || (HasPairs && IsInnerSum(node));
    }

    /// <summary>Whether a value varies between lanes but has no vector form.</summary>
    public bool RunsByLane(Node node)
    {
        if (!isVector(node) || node.Op == Op.Carried || node.Op == Op.LoopResult || node.Op.IsParticleDraw)
        {
            return false;
        }

        bool hasObjectInEachLane = node.Args.Append(node).Any(each => each.Sort == Sort.Object && isVector(each));
        return node.Op.VectorForm is null || hasObjectInEachLane;
    }

    /// <summary>The cosine of the same angle as a sine, or the reverse, if it is needed too.</summary>
    public Node? PartnerOf(Node node)
    {
        if (JointFunction.Of(node.Op)?.Other(node.Op) is not { } other)
        {
            return null;
        }

        return Walk.UsersOf(node.Args[0]).FirstOrDefault(user => user.Op == other);
    }

    /// <summary>Which argument of a sum or difference is a product to fuse with it, if any is.</summary>
    public int? FusedArgument(Node node)
    {
        if (!IsSum(node))
        {
            return null;
        }

        bool CanFuse(Node arg) =>
            arg.Op == Op.Multiply && !isGiven(arg) && !NeedsVariable(arg) && isVector(arg) == isVector(node);
        int last = Array.FindLastIndex(node.Args, CanFuse);
        return last < 0 ? null : last;
    }

    /// <summary>What must be printed before a node.</summary>
    public Node[] Prerequisites(Node node)
    {
        if (isGiven(node))
        {
            return [];
        }

        if (node.Op == Op.LoopResult)
        {
            return invariants[node.Args[0].Loop!];
        }

        return FusedArgument(node) is int fused ? [node.Args[1 - fused], .. node.Args[fused].Args] : node.Args;
    }

    private static bool IsSum(Node node) => (node.Op == Op.Add || node.Op == Op.Subtract) && !node.IsAsWritten;

    private static bool IsHalf(Node node) => node.Op == Op.FirstHalf || node.Op == Op.SecondHalf;

    // The JIT loads a call's first arguments before it evaluates the last, so nested products would hold registers.
    private bool IsInnerSum(Node node) =>
        Walk.UsersOf(node) is [var user] && IsSum(user) && IsSum(node) && FusedArgument(node) is not null;

    // In a large table of constants, many rows have some product in common by chance.
    private bool IsCheaperRepeated(Node node) =>
        Walk.Nodes.Length > FewestValuesToRepeat
        && node.Op == Op.Multiply
        && node.Args.Any(factor => factor.IsConstant)
        && node.Args.All(factor => factor.IsConstant || UsesOf(factor) > 1 && factor.Op != Op.Multiply);

    private int UsesOf(Node node) => Walk.UsersOf(node).Count + usesInSteps[node].Count();

    private Node[] FindInvariants(Loop loop)
    {
        HashSet<Node> inside = Walk.Inside(loop);
        return [.. inside.SelectMany(node => node.Inputs).Except(inside).OrderBy(node => node.Id)];
    }
}
