namespace ModelGen.Generator.Graphs;

/// <summary>A graph has outgrown <see cref="Graph.MaxNodes"/>.</summary>
internal sealed class GraphTooLargeException : Exception;

/// <summary>Makes nodes, sharing equal ones. It simplifies only where that cannot change a result, even for NaN or −0.</summary>
internal sealed class Graph
{
    public const int MaxNodes = 600_000;

    private readonly Dictionary<Key, Node> known = [];

    public Graph()
    {
        Zero = Constant(0);
        One = Constant(1);
        False = Constant(0, Sort.Boolean);
        True = Constant(1, Sort.Boolean);
    }

    public int Count { get; private set; }

    public Node Zero { get; }

    public Node One { get; }

    public Node False { get; }

    public Node True { get; }

    public Node Constant(double value, Sort sort = Sort.Real) =>
        Make(Op.Constant, new Detail(sort, BitConverter.DoubleToInt64Bits(double.IsNaN(value) ? double.NaN : value)));

    public Node Constant(bool value) => value ? True : False;

    /// <summary>A numbered real that comes from outside the graph.</summary>
    public Node Leaf(Op op, int index) => Make(op, new Detail(Sort.Real, index));

    /// <summary>C# that the graph cannot see into. It runs only where its guard holds, and gives a default elsewhere.</summary>
    /// <param name="detail">The result's sort, and a template in which {1}, {2}, … stand for the arguments.</param>
    /// <param name="guard">When it is safe to run.</param>
    /// <param name="args">The arguments.</param>
    public Node External(Detail detail, Node guard, params IEnumerable<Node> args) =>
        Make(Op.External, detail, [guard, .. args]);

    /// <summary>A new variable of a loop. Its <see cref="Node.Next"/> must be set once the body is built.</summary>
    public Node Carried(Loop loop, Node initial)
    {
        Node carried = Create(Op.Carried, new Detail(initial.Sort), [initial]);
        carried.Loop = loop;
        return carried;
    }

    public Node Apply(Op op, params Node[] args) =>
        Simplify(op, args)
        ?? Make(
            op,
            op == Op.Select || op == Op.LoopResult ? ValueDetail(args[args.Length - 1]) : new Detail(op.Sort),
            args
        );

    public Node Make(Op op, Detail detail, params Node[] args)
    {
        if (
            known.TryGetValue(new Key(op, detail, args), out Node? node)
            || (op.IsCommutative && known.TryGetValue(new Key(op, detail, [args[1], args[0]]), out node))
        )
        {
            return node;
        }

        return known[new Key(op, detail, args)] = Create(op, detail, args);
    }

    public Node All(IEnumerable<Node> conditions) => conditions.Aggregate(True, (a, b) => a & b);

    public Node Any(IEnumerable<Node> conditions) => conditions.Aggregate(False, (a, b) => a | b);

    /// <summary>A sum with its products last, so that each can be fused with its addition.</summary>
    public Node Sum(IEnumerable<Node> terms) =>
        terms
            .OrderBy(term => (term.Op == Op.Negate ? term.Args[0] : term).Op == Op.Multiply)
            .Aggregate(Zero, (a, b) => a + b);

    private static Detail ValueDetail(Node node) => new(node.Sort, TypeName: node.Detail.TypeName);

    private static bool AreOpposite(Node a, Node b) =>
        (a.Op == Op.Not && a.Args[0] == b) || (b.Op == Op.Not && b.Args[0] == a);

    private static bool IsPowerOfTwo(Node node) =>
        node.IsConstant && (node.Detail.Number & ((1L << 52) - 1)) == 0 && Math.Abs(node.Value) is > 1e-300 and < 1e300;

    private Node Create(Op op, Detail detail, Node[] args) =>
        Count < MaxNodes ? new Node(this, Count++, op, args, detail) : throw new GraphTooLargeException();

    private Node? Simplify(Op op, Node[] args)
    {
        if (op.Fold is not null && Array.TrueForAll(args, arg => arg.IsConstant))
        {
            return Constant(op.Fold(args[0].Value, args[args.Length - 1].Value), op.Sort);
        }

        Node a = args[0],
            b = args[args.Length - 1];
        if (op == Op.Multiply)
        {
            return a.Is(1) ? b
                : b.Is(1) ? a
                : null;
        }

        if (op == Op.Divide)
        {
            return IsPowerOfTwo(b) ? Apply(Op.Multiply, Constant(1 / b.Value), a) : null;
        }

        // Bounds checks on constant indices come down to the largest.
        if (
            op == Op.Or
            && a.Op == Op.LessOrEqual
            && b.Op == Op.LessOrEqual
            && a.Args[0] == b.Args[0]
            && a.Args[1].IsConstant
            && b.Args[1].IsConstant
        )
        {
            return a.Args[1].Value >= b.Args[1].Value || double.IsNaN(b.Args[1].Value) ? a : b;
        }

        if (op == Op.And || op == Op.Or)
        {
            Node absorbing = Constant(op == Op.Or);
            return a == absorbing || b == absorbing || AreOpposite(a, b) ? absorbing
                : a.IsConstant ? b
                : b.IsConstant || a == b ? a
                : null;
        }

        return op == Op.Select ? SimplifySelect(a, args[1], b)
            : (op == Op.Negate || op == Op.Not) && a.Op == op ? a.Args[0]
            : op == Op.WrapAngle && a.Op == op ? a
            : op == Op.Equal ? SimplifyEqual(a, b)
            : null;
    }

    // A Boolean that was stored as a number is tested against 0.
    private static Node? SimplifyEqual(Node a, Node b) =>
        b.IsConstant && a.Op == Op.Select && a.Args[1].IsConstant && a.Args[2].IsConstant
            ? a.Args[0].Choose(a.Args[1].EqualTo(b), a.Args[2].EqualTo(b))
            : null;

    private static Node? SimplifySelect(Node condition, Node a, Node b) =>
        condition.IsTrue || a == b ? a
        : condition.IsFalse ? b
        : condition.Op == Op.Not ? condition.Args[0].Choose(b, a)
        : a.Op == Op.Select && a.Args[0] == condition ? condition.Choose(a.Args[1], b)
        : b.Op == Op.Select && b.Args[0] == condition ? condition.Choose(a, b.Args[2])
        : a.Sort != Sort.Boolean ? null
        : a.IsConstant ? (a.IsTrue ? condition | b : !condition & b)
        : b.IsConstant ? (b.IsTrue ? !condition | a : condition & a)
        : null;

    private readonly record struct Key(Op Op, Detail Detail, Node[] Args)
    {
        public bool Equals(Key other) => Op == other.Op && Detail == other.Detail && Args.SequenceEqual(other.Args);

        public override int GetHashCode()
        {
            int hash =
                Op.GetHashCode()
                ^ (Args.Length == 0 || Detail.Number != 0 || Detail.Text.Length > 0 ? Detail.GetHashCode() : 0);
            foreach (Node arg in Args)
            {
                hash = unchecked((hash + arg.Id) * -1521134295);
            }

            return hash;
        }
    }
}
