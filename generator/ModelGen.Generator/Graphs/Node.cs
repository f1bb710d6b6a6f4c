namespace ModelGen.Generator.Graphs;

/// <summary>What a node's value is. Integers and enums are reals that hold whole numbers.</summary>
internal enum Sort
{
    Real,
    Boolean,

    /// <summary>Any other C# value, which only <see cref="Op.External"/> code can look into.</summary>
    Object,
}

/// <summary>What tells apart two nodes with the same operation and arguments.</summary>
/// <param name="Sort">The sort of the value.</param>
/// <param name="Number">A constant's bits, or the number of a field, input or draw.</param>
/// <param name="Text">The C# of an input or of external code, or the name of a distribution or a span.</param>
/// <param name="TypeName">The C# type of an object.</param>
internal readonly record struct Detail(Sort Sort, long Number = 0, string Text = "", string TypeName = "");

/// <summary>
/// A loop whose count is known only at run time. It runs while its condition holds; its variables are the
/// <see cref="Op.Carried"/> nodes that point to it, and whoever needs another just adds one.
/// </summary>
internal sealed class Loop(int depth)
{
    public int Depth { get; } = depth;

    public Node Condition { get; set; } = null!;
}

/// <summary>
/// One scalar value. Equal expressions are the same node. The operators simplify as algebra does: 0 × x is 0.
/// </summary>
internal sealed class Node(Graph graph, int id, Op op, Node[] args, Detail detail)
{
    public Graph Graph { get; } = graph;

    /// <summary>Greater than the id of any argument.</summary>
    public int Id { get; } = id;

    public Op Op { get; } = op;

    public Node[] Args { get; } = args;

    public Detail Detail { get; } = detail;

    /// <summary>Whether it is two numbers in a vector: an <see cref="Op.Pair"/>, or arithmetic on one.</summary>
    public bool IsPair { get; } =
        op == Op.Pair
        || op == Op.StoredPair
        || (op != Op.FirstHalf && op != Op.SecondHalf && Array.Exists(args, arg => arg.IsPair));

    /// <summary>Roughly how many cycles the value takes from the leaves, along its longest chain.</summary>
    public int Depth { get; } = args.Length == 0 ? 0 : args.Max(arg => arg.Depth) + op.Latency;

    /// <summary>Whether it may differ between particles or cells: it depends on the state, a draw or a loop.</summary>
    public bool VariesByPoint { get; } =
        op == Op.State
        || op == Op.Draw
        || op == Op.Carried
        || op.IsParticleDraw
        || Array.Exists(args, arg => arg.VariesByPoint);

    /// <summary>The variable that holds the value in generated code. A product that has one is not fused.</summary>
    public string? Name { get; private set; }

    /// <summary>
    /// What to call the value if it has no name but needs a variable. It never changes the arithmetic.
    /// </summary>
    public string? Hint { get; private set; }

    /// <summary>
    /// Whether the user wrote this sum, so that it must round as written and not be fused with a product.
    /// </summary>
    public bool IsAsWritten { get; set; }

    /// <summary>For an operation that may lack a slope, the user's expression, which an error quotes.</summary>
    public string? Source { get; set; }

    /// <summary>For a carried variable, its loop.</summary>
    public Loop? Loop { get; set; }

    /// <summary>For a carried variable, its value on the next pass.</summary>
    public Node? Next { get; set; }

    public Sort Sort => Detail.Sort;

    public int Index => (int)Detail.Number;

    public bool IsConstant => Op == Op.Constant;

    /// <summary>A constant's value; 1 or 0 for a Boolean.</summary>
    public double Value => BitConverter.Int64BitsToDouble(Detail.Number);

    public bool IsZero => Is(0);

    public bool IsTrue => Is(1);

    public bool IsFalse => Is(0);

    /// <summary>For −x, x; otherwise null.</summary>
    public Node? Opposite => Op == Op.Negate ? Args[0] : null;

    /// <summary>Everything that the value depends on directly. Loops make this relation cyclic.</summary>
    public Node[] Inputs => Next is null ? Args : [Args[0], Next, Loop!.Condition];

    public static Node operator +(Node a, Node b) => Algebra.Apply(Op.Add, a, b);

    public static Node operator +(Node a, double b) => a + a.Graph.Constant(b);

    public static Node operator -(Node a, Node b) => Algebra.Apply(Op.Subtract, a, b);

    public static Node operator -(Node a, double b) => a - a.Graph.Constant(b);

    public static Node operator -(double a, Node b) => b.Graph.Constant(a) - b;

    public static Node operator -(Node a) => Algebra.Apply(Op.Negate, a);

    public static Node operator *(Node a, Node b) => Algebra.Apply(Op.Multiply, a, b);

    public static Node operator *(double a, Node b) => b.Graph.Constant(a) * b;

    public static Node operator /(Node a, Node b) => Algebra.Apply(Op.Divide, a, b);

    public static Node operator /(double a, Node b) => b.Graph.Constant(a) / b;

    public static Node operator <(Node a, Node b) => Op.Less.Of(a, b);

    public static Node operator <(Node a, double b) => a < a.Graph.Constant(b);

    public static Node operator >(Node a, Node b) => b < a;

    public static Node operator >(Node a, double b) => a.Graph.Constant(b) < a;

    public static Node operator <=(Node a, Node b) => Op.LessOrEqual.Of(a, b);

    public static Node operator <=(Node a, double b) => a <= a.Graph.Constant(b);

    public static Node operator >=(Node a, Node b) => b <= a;

    public static Node operator >=(Node a, double b) => a.Graph.Constant(b) <= a;

    public static Node operator &(Node a, Node b) => Op.And.Of(a, b);

    public static Node operator |(Node a, Node b) => Op.Or.Of(a, b);

    public static Node operator !(Node a) => Op.Not.Of(a);

    public bool Is(double value) => IsConstant && Value == value;

    public Node EqualTo(Node other) => Op.Equal.Of(this, other);

    public Node EqualTo(double value) => EqualTo(Graph.Constant(value));

    /// <summary>This condition choosing between two values.</summary>
    public Node Choose(Node whenTrue, Node whenFalse) => Op.Select.Of(this, whenTrue, whenFalse);

    public Node Choose(Node whenTrue, double whenFalse) => Choose(whenTrue, Graph.Constant(whenFalse));

    public Node Choose(double whenTrue, Node whenFalse) => Choose(Graph.Constant(whenTrue), whenFalse);

    public Node Choose(double whenTrue, double whenFalse) => Choose(Graph.Constant(whenTrue), whenFalse);

    /// <summary>Names the value, unless it is a constant or has a name.</summary>
    public Node Named(string? name)
    {
        Name ??= IsConstant ? null : name;
        return this;
    }

    /// <summary>Suggests a name, unless the value is a constant or has a suggestion.</summary>
    public Node Hinted(string? hint)
    {
        Hint ??= IsConstant ? null : hint;
        return this;
    }

    public override int GetHashCode() => Id;
}
