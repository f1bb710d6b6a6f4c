using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>Integer arithmetic on a count that is drawn, such as <c>noise.Poisson(m) + 2</c>.</summary>
internal static class Counts
{
    private static readonly Dictionary<Op, Op> RealForms = new()
    {
        [Op.IntAdd] = Op.Add,
        [Op.IntSubtract] = Op.Subtract,
        [Op.IntMultiply] = Op.Multiply,
    };

    private static readonly HashSet<Op> NeedWholeNumbers =
    [
        Op.ToInt32,
        Op.IntAnd,
        Op.IntOr,
        Op.IntXor,
        Op.ShiftLeft,
        Op.ShiftRight,
        Op.UnsignedShiftRight,
    ];

    /// <summary>
    /// Turns it into that of reals, which has slopes and can take a mean that is not whole. The two agree unless an int
    /// overflows.
    /// </summary>
    public static Body AsReals(Body body)
    {
        var walk = new Walk(body.Roots);
        HashSet<Node> counted = walk.Dependents(IsCount);
        bool IsOnCount(Node node) => RealForms.ContainsKey(node.Op) && counted.Contains(node);
        return counted.Any(IsOnCount) ? body.Rewrite(IsOnCount, (node, args) => RealForms[node.Op].Of(args)) : body;
    }

    /// <summary>
    /// A count that goes through an operation which means nothing for its mean; null if there is none.
    /// </summary>
    public static Node? FirstTruncated(IReadOnlyList<Node> outputs)
    {
        var walk = new Walk(outputs);
        IEnumerable<Node> Sums(Node node) =>
            walk.UsersOf(node).Where(user => user.Sort == Sort.Real && user.Op != Op.Draw);
        return walk
            .Nodes.Where(IsCount)
            .FirstOrDefault(count => Walk.Reach([count], Sums).Any(node => NeedWholeNumbers.Contains(node.Op)));
    }

    private static bool IsCount(Node node) => node.Op == Op.Draw && Distribution.Of(node).IsCount;
}
