namespace ModelGen.Generator.Graphs;

/// <summary>
/// The simplifications that cannot change a result, even for NaN or −0. Null means that none applies.
/// </summary>
internal static class ExactRules
{
    private const long MantissaBits = (1L << 52) - 1;

    public static Node? Simplify(Op op, Node[] args)
    {
        Node first = args[0];
        Node last = args[args.Length - 1];
        Graph graph = first.Graph;
        if (op.Fold is not null && Array.TrueForAll(args, arg => arg.IsConstant))
        {
            return graph.Constant(op.Fold(first.Value, last.Value), op.Sort);
        }

        return op.Name switch
        {
            _ when op.AtZero is double value && first.IsZero => graph.Constant(value),
            nameof(Op.Multiply) when first.Is(1) => last,
            nameof(Op.Multiply) when last.Is(1) => first,
            nameof(Op.Divide) when IsPowerOfTwo(last) => Op.Multiply.Of(graph.Constant(1 / last.Value), first),
            nameof(Op.And) => Logical(first, last, absorbing: graph.False),
            nameof(Op.Or) => WeakerBound(first, last) ?? Logical(first, last, absorbing: graph.True),
            nameof(Op.Select) => Select(first, args[1], last),
            nameof(Op.Negate) or nameof(Op.Not) when first.Op == op => first.Args[0],
            nameof(Op.WrapAngle) when first.Op == op => first,
            nameof(Op.Equal) => Equal(first, last),
            _ => null,
        };
    }

    private static bool IsPowerOfTwo(Node node) =>
        node.IsConstant && (node.Detail.Number & MantissaBits) == 0 && Math.Abs(node.Value) is > 1e-300 and < 1e300;

    private static bool IsNegationOf(Node a, Node b) => a.Op == Op.Not && a.Args[0] == b;

    private static bool IsConstantBound(Node test) => test.Op == Op.LessOrEqual && test.Args[1].IsConstant;

    private static bool SelectsOn(Node value, Node condition) => value.Op == Op.Select && value.Args[0] == condition;

    // Bounds checks on constant indices come down to the largest.
    private static Node? WeakerBound(Node a, Node b)
    {
        if (!IsConstantBound(a) || !IsConstantBound(b) || a.Args[0] != b.Args[0])
        {
            return null;
        }

        double otherBound = b.Args[1].Value;
        return a.Args[1].Value >= otherBound || double.IsNaN(otherBound) ? a : b;
    }

    private static Node? Logical(Node a, Node b, Node absorbing)
    {
        if (a == absorbing || b == absorbing || IsNegationOf(a, b) || IsNegationOf(b, a))
        {
            return absorbing;
        }

        if (a.IsConstant)
        {
            return b;
        }

        return b.IsConstant || a == b ? a : null;
    }

    // A Boolean that was stored as a number is tested against 0.
    private static Node? Equal(Node a, Node b)
    {
        bool picksConstants = a.Op == Op.Select && a.Args[1].IsConstant && a.Args[2].IsConstant;
        return b.IsConstant && picksConstants ? a.Args[0].Choose(a.Args[1].EqualTo(b), a.Args[2].EqualTo(b)) : null;
    }

    private static Node? Select(Node condition, Node whenTrue, Node whenFalse) =>
        condition switch
        {
            _ when condition.IsTrue || whenTrue == whenFalse => whenTrue,
            _ when condition.IsFalse => whenFalse,
            _ when condition.Op == Op.Not => condition.Args[0].Choose(whenFalse, whenTrue),
            _ when SelectsOn(whenTrue, condition) => condition.Choose(whenTrue.Args[1], whenFalse),
            _ when SelectsOn(whenFalse, condition) => condition.Choose(whenTrue, whenFalse.Args[2]),
            _ when whenTrue.Sort == Sort.Boolean => SelectBoolean(condition, whenTrue, whenFalse),
            _ => null,
        };

    private static Node? SelectBoolean(Node condition, Node whenTrue, Node whenFalse) =>
        (whenTrue, whenFalse) switch
        {
            ({ IsTrue: true }, _) => condition | whenFalse,
            ({ IsFalse: true }, _) => !condition & whenFalse,
            (_, { IsTrue: true }) => !condition | whenTrue,
            (_, { IsFalse: true }) => condition & whenTrue,
            _ => null,
        };
}
