using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Finds the values that are 0 together, such as w, |w|, w² and sin(w dt). They form the family of an atom, here w.
/// </summary>
internal sealed class Vanishing(Dependence dependence)
{
    // Enough for a norm of the largest state, and a bound on the work for each atom.
    private const int MostMembers = 300;

    private static readonly HashSet<Op> KeepSize =
    [
        Op.Abs,
        Op.Negate,
        Op.Hypot,
        Op.Sin,
        Op.Tan,
        Op.Sinh,
        Op.Tanh,
        Op.Asin,
        Op.Atan,
    ];

    private readonly Dictionary<Node, Node[]> atoms = [];
    private readonly Dictionary<Node, Family> families = [];
    private ILookup<Node?, Node>? nearOnes;

    /// <summary>The values that make a quantity 0 by being 0: u and v for √(u² + v²).</summary>
    public Node[] AtomsOf(Node quantity) => AtomsOf(quantity, MostMembers);

    /// <summary>The family of a quantity's first atom; null if the quantity is too far from it.</summary>
    public Family? FamilyOf(Node quantity)
    {
        Node atom = AtomsOf(quantity)[0];
        if (!families.TryGetValue(atom, out Family? family))
        {
            family = new Family(atom, MembersOf(atom), dependence);
            families[atom] = family;
        }

        return family.Members.ContainsKey(quantity) ? family : null;
    }

    private static bool IsSumOfSquares(Node node)
    {
        static bool IsSquare(Node term) => term.IsZero || (term.Op == Op.Multiply && term.Args[0] == term.Args[1]);
        for (int terms = 0; terms < MostMembers && node.Op == Op.Add && node.Args.Any(IsSquare); terms++)
        {
            node = IsSquare(node.Args[1]) ? node.Args[0] : node.Args[1];
        }

        return IsSquare(node);
    }

    private Node[] AtomsOf(Node quantity, int depth)
    {
        if (!atoms.TryGetValue(quantity, out Node[]? found))
        {
            Node[] parts = depth == 0 ? [] : PartsOf(quantity, depth - 1);
            found = parts.Length == 0 ? [quantity] : [.. parts.SelectMany(part => AtomsOf(part, depth - 1)).Distinct()];
            atoms[quantity] = found;
        }

        return found;
    }

    // The arguments that make a value 0 by being 0.
    private Node[] PartsOf(Node node, int depth)
    {
        if (NearOne.Of(node, dependence) is { } nearOne)
        {
            return [nearOne.Small];
        }

        Node[] varying = [.. node.Args.Where(arg => !dependence.IsFixed(arg)).Distinct()];
        bool hasOne = varying.Length == 1;
        bool vanishes = node.Op.Name switch
        {
            nameof(Op.Abs) or nameof(Op.Negate) or nameof(Op.Sqrt) or nameof(Op.Hypot) => true,
            nameof(Op.Add) => IsSumOfSquares(node),
            nameof(Op.Max) => hasOne,
            nameof(Op.Multiply) => hasOne || AtomsOf(node.Args[0], depth)[0] == AtomsOf(node.Args[1], depth)[0],
            nameof(Op.Divide) => dependence.IsFixed(node.Args[1]),
            nameof(Op.Pow) => node.Args[1] is { IsConstant: true, Value: > 0 },
            _ => false,
        };
        return vanishes ? varying : [];
    }

    private Dictionary<Node, Monomial> MembersOf(Node atom)
    {
        var members = new Dictionary<Node, Monomial> { [atom] = new(() => atom.Graph.One, Power: 1) };
        var pending = new Queue<Node>([atom]);
        while (pending.Count > 0 && members.Count < MostMembers)
        {
            Node member = pending.Dequeue();
            foreach (Node user in NearOnesOf(member).Where(user => !members.ContainsKey(user)))
            {
                members[user] = NearOne.Of(user, dependence)!.SizeFrom(members[member]);
                pending.Enqueue(user);
            }

            foreach (Node user in dependence.Walk.UsersOf(member))
            {
                if (!members.ContainsKey(user) && SizeOf(user, member, members) is { } size)
                {
                    members[user] = size;
                    pending.Enqueue(user);
                }
            }
        }

        return members;
    }

    private IEnumerable<Node> NearOnesOf(Node small)
    {
        nearOnes ??= dependence.Walk.Nodes.ToLookup(node => NearOne.Of(node, dependence)?.Small);
        return nearOnes[small];
    }

    private Monomial? SizeOf(Node user, Node member, Dictionary<Node, Monomial> members)
    {
        Monomial size = members[member];
        Node other = user.Args[0] == member ? user.Args[user.Args.Length - 1] : user.Args[0];
        bool isFixed = dependence.IsFixed(other);
        return user.Op.Name switch
        {
            _ when KeepSize.Contains(user.Op) => size,
            nameof(Op.Add) when IsSumOfSquares(user) => size,
            nameof(Op.Max) when isFixed => size,
            nameof(Op.Sqrt) => size.Raised(0.5),
            nameof(Op.Pow) when user.Args[1] is { IsConstant: true, Value: > 0 } power => size.Raised(power.Value),
            nameof(Op.Multiply) when isFixed => size.Times(new Monomial(() => Op.Abs.Of(other), Power: 0)),
            nameof(Op.Multiply) when members.TryGetValue(other, out Monomial? factor) => size.Times(factor),
            nameof(Op.Divide) when dependence.IsFixed(user.Args[1]) => size.Times(
                new Monomial(() => 1 / Op.Abs.Of(other), Power: 0)
            ),
            _ => null,
        };
    }
}
