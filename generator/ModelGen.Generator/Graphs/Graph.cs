namespace ModelGen.Generator.Graphs;

/// <summary>A graph has outgrown <see cref="Graph.MaxNodes"/>.</summary>
/// <param name="method">The model's method that it was derived from, if that is known.</param>
internal sealed class GraphTooLargeException(string? method) : Exception
{
    public string? Method => method;
}

/// <summary>Makes nodes, sharing equal ones. It simplifies by <see cref="ExactRules"/> alone.</summary>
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

    /// <summary>The name of the model's method that was last put in this graph.</summary>
    public string? Method { get; set; }

    public Node Zero { get; }

    public Node One { get; }

    public Node False { get; }

    public Node True { get; }

    public Node Constant(double value, Sort sort = Sort.Real)
    {
        double canonical = double.IsNaN(value) ? double.NaN : value;
        return Make(Op.Constant, new Detail(sort, BitConverter.DoubleToInt64Bits(canonical)));
    }

    public Node Constant(bool value) => value ? True : False;

    /// <summary>A numbered real that comes from outside the graph.</summary>
    public Node Leaf(Op op, int index) => Make(op, new Detail(Sort.Real, index));

    /// <summary>A standard random number: a <see cref="Op.NormalDraw"/>, uniform draw or unit draw.</summary>
    /// <param name="kind">Which of those.</param>
    /// <param name="number">What tells it from the others.</param>
    /// <param name="pass">The count of passes of its loop; null outside one.</param>
    public Node StandardDraw(Op kind, int number, Node? pass = null) =>
        Make(kind, new Detail(Sort.Real, number), pass ?? Zero);

    /// <summary>An element of a span that the generated method will have.</summary>
    public Node Element(string span, int index) => Make(Op.Element, new Detail(Sort.Real, index, span));

    /// <summary>
    /// C# that the graph cannot see into. It runs only where its guard holds, and gives a default elsewhere.
    /// </summary>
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

    public Node Apply(Op op, params Node[] args)
    {
        if (ExactRules.Simplify(op, args) is { } simpler)
        {
            return simpler;
        }

        Node last = args[args.Length - 1];
        bool passesValueOn = op == Op.Select || op == Op.LoopResult;
        Detail detail = passesValueOn ? new Detail(last.Sort, TypeName: last.Detail.TypeName) : new Detail(op.Sort);
        return Make(op, detail, args);
    }

    public Node Make(Op op, Detail detail, params Node[] args)
    {
        var key = new Key(op, detail, args);
        if (known.TryGetValue(key, out Node? node))
        {
            return node;
        }

        if (op.IsCommutative && known.TryGetValue(key with { Args = [args[1], args[0]] }, out node))
        {
            return node;
        }

        node = Create(op, detail, args);
        known[key] = node;
        return node;
    }

    public Node All(IEnumerable<Node> conditions) => conditions.Aggregate(True, (a, b) => a & b);

    public Node Any(IEnumerable<Node> conditions) => conditions.Aggregate(False, (a, b) => a | b);

    /// <summary>A sum with its products last, so that each can be fused with its addition.</summary>
    public Node Sum(IEnumerable<Node> terms)
    {
        static bool IsProduct(Node term) => (term.Opposite ?? term).Op == Op.Multiply;
        return terms.OrderBy(IsProduct).Aggregate(Zero, (a, b) => a + b);
    }

    private Node Create(Op op, Detail detail, Node[] args)
    {
        Cancellation.Check();
        if (Count == MaxNodes)
        {
            throw new GraphTooLargeException(Method);
        }

        var node = new Node(this, Count, op, args, detail);
        Count++;
        return node;
    }

    private readonly record struct Key(Op Op, Detail Detail, Node[] Args)
    {
        public bool Equals(Key other) => Op == other.Op && Detail == other.Detail && Args.SequenceEqual(other.Args);

        public override int GetHashCode()
        {
            // Most nodes are told apart by their arguments, and hashing a detail is slow.
            bool needsDetail = Args.Length == 0 || Detail.Number != 0 || Detail.Text.Length > 0;
            int hash = Op.GetHashCode() ^ (needsDetail ? Detail.GetHashCode() : 0);
            foreach (Node arg in Args)
            {
                hash = unchecked((hash + arg.Id) * -1521134295);
            }

            return hash;
        }
    }
}
