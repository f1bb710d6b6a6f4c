namespace ModelGen.Generator.Graphs;

/// <summary>
/// The part of a graph that some roots depend on. Nothing here recurses, since a graph can be very deep.
/// </summary>
internal sealed class Walk
{
    private readonly Func<Node, bool>? stopsAt;
    private Dictionary<Node, List<Node>>? users;
    private ILookup<Loop?, Node>? variables;

    /// <param name="roots">Where to start.</param>
    /// <param name="stopsAt">Nodes that are included but not looked into.</param>
    public Walk(IEnumerable<Node> roots, Func<Node, bool>? stopsAt = null)
    {
        this.stopsAt = stopsAt;
        HashSet<Node> found = Reach(roots, InputsOf);
        Nodes = [.. found];
        Array.Sort(Nodes, (a, b) => a.Id.CompareTo(b.Id));
    }

    /// <summary>Each node after its arguments.</summary>
    public Node[] Nodes { get; }

    public IEnumerable<Loop> Loops =>
        Nodes.Where(node => stopsAt?.Invoke(node) != true).Select(node => node.Loop).OfType<Loop>().Distinct();

    /// <summary>The seeds, and all that can be reached from them by steps.</summary>
    public static HashSet<Node> Reach(IEnumerable<Node> seeds, Func<Node, IEnumerable<Node>> step)
    {
        Cancellation.Check();
        HashSet<Node> found = [.. seeds];
        var pending = new Stack<Node>(found);
        while (pending.Count > 0)
        {
            foreach (Node next in step(pending.Pop()))
            {
                if (found.Add(next))
                {
                    pending.Push(next);
                }
            }
        }

        return found;
    }

    public static IEnumerable<Node> Find(Op op, params IEnumerable<Node> roots) =>
        new Walk(roots).Nodes.Where(node => node.Op == op);

    public Node[] InputsOf(Node node) => stopsAt?.Invoke(node) == true ? [] : node.Inputs;

    /// <summary>The nodes that use a node, once for each use.</summary>
    public IReadOnlyList<Node> UsersOf(Node node)
    {
        if (users is null)
        {
            users = Nodes.ToDictionary(each => each, _ => new List<Node>(2));
            foreach (Node user in Nodes)
            {
                foreach (Node input in InputsOf(user))
                {
                    users[input].Add(user);
                }
            }
        }

        return users.TryGetValue(node, out List<Node>? found) ? found : [];
    }

    /// <summary>The variables of a loop; none for null.</summary>
    public IEnumerable<Node> VariablesOf(Loop? loop)
    {
        variables ??= Nodes
            .Where(node => node.Loop is not null && stopsAt?.Invoke(node) != true)
            .ToLookup(node => node.Loop);
        return variables[loop];
    }

    /// <summary>
    /// What is computed on each pass. An inner loop is inside as a whole as soon as any of its variables is.
    /// </summary>
    public HashSet<Node> Inside(Loop loop)
    {
        bool StaysInside(Node user) => user.Op != Op.LoopResult || user.Args[0].Loop != loop;
        return Reach(VariablesOf(loop), node => UsersOf(node).Where(StaysInside).Concat(VariablesOf(node.Loop)));
    }

    /// <summary>The seeds, and all that depends on them.</summary>
    public HashSet<Node> Dependents(Func<Node, bool> isSeed) => Reach(Nodes.Where(isSeed), UsersOf);
}
