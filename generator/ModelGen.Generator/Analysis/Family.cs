using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>The values that are 0 with an atom, and what the method does with them.</summary>
internal sealed class Family
{
    // These take a pure number, which therefore has a scale of 1.
    private static readonly HashSet<Op> OfPureNumbers =
    [
        Op.Sin,
        Op.Cos,
        Op.Tan,
        Op.Exp,
        Op.Sinh,
        Op.Cosh,
        Op.Tanh,
        Op.Asin,
        Op.Atan,
    ];

    private readonly Walk walk;

    public Family(Node atom, Dictionary<Node, Monomial> members, Dependence dependence)
    {
        walk = dependence.Walk;
        Atom = atom;
        Members = members;
        Phase = members.Keys.OrderBy(member => member.Id).FirstOrDefault(IsPhase);
        HasDivisor = members.Keys.Any(IsDivisor);
        HasRoot = members.Keys.Any(member => member.Op == Op.Sqrt || member.Op == Op.Hypot || member.Op == Op.Pow);
    }

    public Node Atom { get; }

    public Dictionary<Node, Monomial> Members { get; }

    /// <summary>A member that is a pure number, as w dt is in sin(θ + w dt). It gives the atom a scale.</summary>
    public Node? Phase { get; }

    /// <summary>Whether the method divides by a member, or does something else that fails at 0.</summary>
    public bool HasDivisor { get; }

    public bool HasRoot { get; }

    private static bool IsSum(Node node) => node.Op == Op.Add || node.Op == Op.Subtract;

    private bool IsDivisor(Node member) =>
        walk.UsersOf(member)
            .Any(user => (user.Op == Op.Divide && user.Args[1] == member) || user.Op == Op.Log || user.Op == Op.Atan2);

    private bool IsPhase(Node member)
    {
        bool IsArgument(Node node) => walk.UsersOf(node).Any(user => OfPureNumbers.Contains(user.Op));
        bool IsPureSum(Node user) => IsSum(user) && (IsArgument(user) || user.Args.Any(arg => arg.Is(1)));
        return IsArgument(member) || walk.UsersOf(member).Any(IsPureSum);
    }
}
