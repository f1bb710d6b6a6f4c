namespace ModelGen.Generator.Graphs;

/// <summary>
/// Identities of real numbers that floating point breaks only for NaN, infinity, −0 or the last bit. Derived equations use
/// them, which is how a model's sparsity cancels. The user's own arithmetic does not.
/// </summary>
internal static class Algebra
{
    public static Node Apply(Op op, params Node[] args) => Simplify(op, args[0], args[args.Length - 1]) ?? op.Of(args);

    private static Node? Simplify(Op op, Node a, Node b)
    {
        if (op == Op.Add)
        {
            return a.IsZero ? b
                : b.IsZero ? a
                : a == b ? 2 * a
                : b.Op == Op.Negate ? a - b.Args[0]
                : a.Op == Op.Negate ? b - a.Args[0]
                : null;
        }

        if (op == Op.Subtract)
        {
            return b.IsZero ? a
                : a.IsZero ? -b
                : a == b ? a.Graph.Zero
                : b.Op == Op.Negate ? a + b.Args[0]
                : null;
        }

        if (op == Op.Multiply)
        {
            return b.IsConstant && !a.IsConstant ? Product(b, a) ?? op.Of(b, a) : Product(a, b);
        }

        // As √x × (1 / x), a reciprocal root's two slow operations run side by side.
        return (op == Op.Negate || op == Op.Divide) && a.IsZero ? a.Graph.Zero
            : op == Op.Divide && a.Op == Op.Negate ? -(a.Args[0] / b)
            : op == Op.Divide && a.Is(1) && b.Op == Op.Sqrt ? b * (a / b.Args[0])
            : null;
    }

    private static Node? Product(Node a, Node b) =>
        a.IsZero || b.IsZero ? a.Graph.Zero
        : a.Is(-1) ? -b
        : a.Op == Op.Negate ? -(a.Args[0] * b)
        : b.Op == Op.Negate ? -(a * b.Args[0])
        : a.IsConstant && IsScaled(b) ? a.Value * b.Args[0].Value * b.Args[1]
        : IsScaled(a) && IsScaled(b) && a.Args[0].Value * b.Args[0].Value == 1 ? a.Args[1] * b.Args[1]
        : null;

    private static bool IsScaled(Node node) => node.Op == Op.Multiply && node.Args[0].IsConstant;
}
