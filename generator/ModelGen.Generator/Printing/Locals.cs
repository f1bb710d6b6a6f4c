using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Printing;

/// <summary>The statements of a body so far, and the C# by which each value is known after them.</summary>
/// <param name="names">The method's names.</param>
/// <param name="namer">What to call values.</param>
/// <param name="inScope">The method's variables.</param>
/// <param name="lanes">For a kernel, its lanes.</param>
internal sealed class Locals(NameScope names, Namer namer, IEnumerable<Variable> inScope, Lanes? lanes)
{
    // After this many statements a number's pair has left its register, and making it again costs no more than a load.
    private const int LifeOfPair = 40;

    private readonly Dictionary<Node, Code> printed = [];
    private readonly Dictionary<Node, int> broadcastAt = [];
    private Block block = new([.. inScope.Where(variable => variable.IsRefLike)], []);
    private int statementCount;

    public NameScope Names => names;

    public Width Width => lanes?.Width ?? Width.Pair;

    public Code this[Node node]
    {
        get => printed[node];
        set => printed[node] = value;
    }

    /// <summary>A variable for one value. The type of a span or another ref struct is marked with a star.</summary>
    public static Variable ScalarVariable(string name, Node node) =>
        new(name, TypeOf(node)) { IsRefLike = node.Detail.TypeName.StartsWith("*", StringComparison.Ordinal) };

    public static string TypeOf(Node node) =>
        node.Sort switch
        {
            Sort.Real => "double",
            Sort.Boolean => "bool",
            _ => node.Detail.TypeName.TrimStart('*'),
        };

    public bool Has(Node node) => printed.ContainsKey(node);

    public bool IsVector(Node node) => lanes?.Varying.Contains(node) ?? node.IsPair;

    public void Add(PrintedStatement statement)
    {
        block.Statements.Add(statement);
        statementCount++;
    }

    /// <summary>Makes a new variable the C# of a value. The caller must add the statement that declares it.</summary>
    public Variable Declare(Node node, string? fallback = null)
    {
        Variable variable = NewVariable(namer.NameOf(node) ?? fallback, node, IsVector(node));
        printed[node] = new Code(variable.Name);
        return variable;
    }

    /// <summary>Adds the declaration of a variable.</summary>
    public void Let(Variable variable, Code value, int cost = 1)
    {
        string text = $"{Splitter.Let}{variable.Name} = {value.Text};";
        Add(new PrintedStatement(text, value.Cost + cost, variable) { StaysInMethod = variable.IsRefLike });
        if (variable.IsRefLike)
        {
            block.RefLikes.Add(variable);
        }
    }

    /// <summary>
    /// A value for use inside some calls. It goes in a variable first if they would be nested too deeply.
    /// </summary>
    /// <param name="node">The value.</param>
    /// <param name="asVector">Whether it is wanted in every lane, even if it is a scalar.</param>
    /// <param name="callsAround">How many calls it will be an argument of.</param>
    public Code Operand(Node node, bool asVector, int callsAround = 0)
    {
        if (asVector && !IsVector(node) && node.Sort != Sort.Object)
        {
            return Broadcast(node, callsAround);
        }

        Code code = printed[node];
        if (Fits(code, callsAround))
        {
            return code;
        }

        Let(Declare(node), code, cost: 0);
        return printed[node];
    }

    /// <summary>Whether the statements so far need no cutting into parts.</summary>
    public bool FitsOneMethod => Splitter.Fits(block.Statements);

    /// <summary>Lays out the statements so far.</summary>
    /// <param name="copiesShared">Whether any parts get <see cref="LocalCopies"/>.</param>
    public PrintedStatement Lay(bool copiesShared = false) =>
        new Splitter(block.RefLikes, names) { CopiesShared = copiesShared }.Lay(block.Statements);

    /// <summary>The same for a whole method of long arithmetic, which keeps some of its numbers in memory.</summary>
    public PrintedStatement LayWithSpills()
    {
        var spiller = new Spiller(block.Statements, Types.Double, "§Vector128<double>");
        if (!spiller.IsWorthwhile)
        {
            return Lay();
        }

        List<Variable> spans = [];
        Variable Declare(string type)
        {
            string name = names.Take(type == Types.Double ? "held" : "heldPairs");
            spans.Add(new Variable(name, Types.Library("Span", type)) { IsRefLike = true });
            return spans[spans.Count - 1];
        }

        PrintedStatement[] statements = [.. spiller.Rewrite(Declare)];
        return new Splitter([.. block.RefLikes, .. spans], names).Lay(statements);
    }

    /// <summary>Collects and lays out the statements of an inner block, whose variables end with it.</summary>
    public PrintedStatement Nested(Action print)
    {
        Block outer = block;
        block = new Block([.. outer.RefLikes], new Dictionary<Node, Code>(outer.Broadcasts));
        print();
        PrintedStatement inner = Lay();
        block = outer;
        return inner;
    }

    private static bool Fits(Code code, int callsAround) =>
        callsAround == 0 || code.IsName || CallNesting.Deepest(code.Text) + callsAround <= CallNesting.Limit;

    private Code Broadcast(Node scalar, int callsAround)
    {
        bool IsFresh() => lanes is not null || statementCount - broadcastAt[scalar] < LifeOfPair;
        if (block.Broadcasts.TryGetValue(scalar, out Code known) && IsFresh())
        {
            return known;
        }

        if (lanes?.HeldInLanes(scalar) is { } held)
        {
            return new Code(held);
        }

        string form = Width.BroadcastForm(scalar);
        int calls = CallNesting.Deepest(form);
        Code vector = Code.Apply(form, cost: calls, Operand(scalar, asVector: false, calls));

        // Among pairs, the JIT would broadcast a number again at each use. From memory, that is free.
        bool isWorthHolding = lanes is null && !scalar.IsConstant && scalar.Op != Op.Moment;
        if (!isWorthHolding && Fits(vector, callsAround))
        {
            return vector;
        }

        string suffix = scalar.Sort == Sort.Boolean ? "Mask" : "Lanes";
        Variable variable = NewVariable((namer.NameOf(scalar) ?? "shared") + suffix, scalar, isVector: true);
        Let(variable, vector, cost: 0);
        broadcastAt[scalar] = statementCount;
        block.Broadcasts[scalar] = new Code(variable.Name);
        return block.Broadcasts[scalar];
    }

    private Variable NewVariable(string? wanted, Node node, bool isVector)
    {
        string name = wanted is null ? names.TakeTemporary() : names.Take(wanted);
        return isVector ? new Variable(name, Width.Type) : ScalarVariable(name, node);
    }

    /// <param name="RefLikes">The variables in scope that a local function cannot capture.</param>
    /// <param name="Broadcasts">The variables in scope that hold a scalar in every lane.</param>
    private sealed record Block(List<Variable> RefLikes, Dictionary<Node, Code> Broadcasts)
    {
        public List<PrintedStatement> Statements { get; } = [];
    }
}
