using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Finds where the chain rule can give a method a wrong slope or none. There, the runtime finds the slopes from the
/// method's tape. A slope that is not finite shows itself; the other cases need a test.
/// </summary>
internal sealed class DelicatePoints
{
    private static readonly HashSet<Op> Roots = [Op.Sqrt, Op.Cbrt, Op.Hypot, Op.Pow];
    private static readonly string[] Searches = ["BinarySearch", "IndexOf"];

    private readonly Graph graph;
    private readonly Vanishing vanishing;
    private readonly Node[] ties;

    /// <inheritdoc cref="Dependence(IReadOnlyList{Node}, IEnumerable{Node})"/>
    public DelicatePoints(IReadOnlyList<Node> outputs, IEnumerable<Node> fields)
    {
        graph = outputs[0].Graph;
        Dependence = new Dependence(outputs, fields);
        vanishing = new Vanishing(Dependence);
        Node[] nodes = Dependence.Walk.Nodes;
        ties = [.. nodes.Where(CanTie)];
        Places = [.. nodes.Where(node => CanBeSingular(node) || IsExactTest(node)), .. ties];
    }

    public Dependence Dependence { get; }

    /// <summary>The operations that may be at such a point. With none, the chain rule is always right.</summary>
    public Node[] Places { get; }

    public Guard? GuardOf(Node node) => Guard.Of(node, Dependence, vanishing);

    public Cancellation? CancellationOf(Node node) => Cancellation.Of(node, Dependence, vanishing);

    /// <summary>The test of whether the method is at a point where a finite slope may be wrong.</summary>
    public Node BuildTest()
    {
        HashSet<Node> ofState = Dependence.Walk.Dependents(node => node.Op == Op.State);
        Node[] doubts = [.. Places.Distinct().SelectMany(place => DoubtsAbout(place, ofState.Contains(place)))];
        Node isInDoubt = Total(doubts.Distinct(), graph.False, (a, b) => a | b);

        // At one tie, the chain rule gives the slope of one side. At two, it may mix the sides.
        Node[] kinks = [.. ties.Where(tie => GuardOf(tie) is not { IsThin.IsTrue: true })];
        bool canTieTwice = kinks.Length > 1 || (kinks.Length == 1 && Dependence.Walk.Loops.Any());
        IEnumerable<Node> counts = canTieTwice ? kinks.Select(kink => IsTied(kink).Choose(1, 0)) : [];
        Node tieCount = Total(counts, graph.Zero, (a, b) => a + b).Hinted("ties");
        return (isInDoubt | tieCount > 1).Hinted("isDelicate");
    }

    private static Node IsTied(Node kink) =>
        kink.Op == Op.Abs || kink.Op == Op.CopySign
            ? kink.Args[kink.Args.Length - 1].EqualTo(0)
            : kink.Args[0].EqualTo(kink.Args[1]);

    // Combines terms, and those inside a loop over all its passes. The innermost loops go first.
    private static Node Total(IEnumerable<Node> given, Node nothing, Func<Node, Node, Node> combine)
    {
        List<Node> terms = [.. given];
        foreach (Loop loop in new Walk(terms).Loops.OrderByDescending(loop => loop.Depth).ToArray())
        {
            HashSet<Node> inside = new Walk(terms).Inside(loop);
            Node[] own = [.. terms.Where(inside.Contains)];
            if (own.Length > 0)
            {
                Node carried = nothing.Graph.Carried(loop, nothing);
                carried.Next = own.Aggregate(carried, combine);
                terms.RemoveAll(inside.Contains);
                terms.Add(Op.LoopResult.Of(carried));
            }
        }

        return terms.Aggregate(nothing, combine);
    }

    private bool CanTie(Node node) =>
        node.Op.Name switch
        {
            nameof(Op.Less) or nameof(Op.LessOrEqual) => node.Args.Any(Dependence.IsContinuous),
            nameof(Op.Abs) or nameof(Op.Min) or nameof(Op.Max) or nameof(Op.CopySign) => Dependence.IsSloped(node),
            _ => false,
        };

    private bool CanBeSingular(Node node) =>
        node.Sort == Sort.Real
        && node.Op.CanLackSlope
        && Dependence.IsSloped(node.Op == Op.Divide ? node.Args[1] : node);

    private bool IsExactTest(Node node)
    {
        bool isSearch = node.Op == Op.External && node.Sort == Sort.Real && Searches.Any(node.Detail.Text.Contains);
        return (node.Op == Op.Equal || isSearch) && node.Args.Any(Dependence.IsContinuous);
    }

    private IEnumerable<Node> DoubtsAbout(Node place, bool dependsOnState)
    {
        if (IsExactTest(place))
        {
            return [place.Op == Op.Equal ? place : place.Args[0] & place >= 0];
        }

        if (place.Op == Op.External)
        {
            IEnumerable<Node> arguments = CentralDifference.NumbersIn(place).Where(Dependence.IsContinuous);
            return arguments.Select(argument => new CentralDifference(place, argument, isTested: true).IsDoubtful);
        }

        // Where the argument's slope cancels to 0 as the code is built, or in a loop, no NaN comes to give it away.
        if (Roots.Contains(place.Op) && (!dependsOnState || place.Args[0].Op == Op.LoopResult))
        {
            return [place.EqualTo(0)];
        }

        Node? doubt = GuardOf(place)?.IsInside ?? CancellationOf(place)?.IsNear;
        return doubt is null ? [] : [doubt];
    }
}
