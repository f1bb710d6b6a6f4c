namespace ModelGen.Generator.Graphs;

/// <summary>
/// Identities of real numbers that floating point breaks only for NaN, infinity, −0 or the last bit. Derived equations
/// use them, which is how a model's sparsity cancels. The user's own arithmetic does not.
/// </summary>
internal static class Algebra
{
    public static Node Apply(Op op, params Node[] args) => Simplify(op, args[0], args[args.Length - 1]) ?? op.Of(args);

    private static Node? Simplify(Op op, Node a, Node b) =>
        op.Name switch
        {
            nameof(Op.Add) => Sum(a, b),
            nameof(Op.Subtract) => Difference(a, b),
            nameof(Op.Multiply) when b.IsConstant && !a.IsConstant => Product(b, a) ?? op.Of(b, a),
            nameof(Op.Multiply) => Product(a, b),
            nameof(Op.Divide) => Quotient(a, b),
            nameof(Op.Negate) when a.IsZero => a.Graph.Zero,
            _ => null,
        };

    private static Node? Sum(Node a, Node b) =>
        (a, b) switch
        {
            ({ IsZero: true }, _) => b,
            (_, { IsZero: true }) => a,
            _ when a == b => 2 * a,
            (_, { Opposite: { } minusB }) => a - minusB,
            ({ Opposite: { } minusA }, _) => b - minusA,
            _ => null,
        };

    private static Node? Difference(Node a, Node b) =>
        (a, b) switch
        {
            (_, { IsZero: true }) => a,
            ({ IsZero: true }, _) => -b,
            _ when a == b => a.Graph.Zero,
            (_, { Opposite: { } minusB }) => a + minusB,
            _ => null,
        };

    private static Node? Product(Node a, Node b) =>
        (a, b) switch
        {
            ({ IsZero: true }, _) or (_, { IsZero: true }) => a.Graph.Zero,
            _ when a.Is(-1) => -b,
            ({ Opposite: { } minusA }, _) => -(minusA * b),
            (_, { Opposite: { } minusB }) => -(a * minusB),
            _ when a.IsConstant && IsScaled(b) => a.Value * ScaleOf(b) * b.Args[1],
            _ when IsScaled(a) && IsScaled(b) && ScaleOf(a) * ScaleOf(b) == 1 => a.Args[1] * b.Args[1],
            _ => null,
        };

    private static Node? Quotient(Node a, Node b) =>
        a switch
        {
            { IsZero: true } => a.Graph.Zero,
            { Opposite: { } minusA } => -(minusA / b),

            // As √x × (1 / x), a reciprocal root's two slow operations run side by side.
            _ when a.Is(1) && b.Op == Op.Sqrt => b * (a / b.Args[0]),
            _ => null,
        };

    private static bool IsScaled(Node node) => node.Op == Op.Multiply && node.Args[0].IsConstant;

    private static double ScaleOf(Node scaled) => scaled.Args[0].Value;
}
