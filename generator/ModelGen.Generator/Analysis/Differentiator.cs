using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Forward-mode differentiation. A select picks between its branches' derivatives, so NaN from the branch that is not
/// taken cannot leak in, and a loop simply carries derivatives beside its variables.
/// </summary>
internal sealed class Differentiator
{
    // Near the cube root of the precision, where a central difference's rounding and truncation errors balance.
    private const double DoubleStep = 6e-6,
        FloatStep = 4e-3;

    private readonly Graph graph;
    private readonly Walk walk;
    private readonly Dictionary<Node, Node> tangents = [];

    // Derivatives that may be exactly 0 at run time because of a branch. They stay 0 even times an infinite slope.
    private readonly HashSet<Node> switchable = [];

    private Differentiator(Graph graph, Walk walk)
    {
        this.graph = graph;
        this.walk = walk;
    }

    /// <param name="graph">The graph of the nodes.</param>
    /// <param name="outputs">One a row.</param>
    /// <param name="variables">One a column. They are taken as independent, whatever they are computed from.</param>
    /// <param name="alsoIndependent">Other nodes that are not looked into.</param>
    public static Matrix Jacobian(
        Graph graph,
        IReadOnlyList<Node> outputs,
        IReadOnlyList<Node> variables,
        Func<Node, bool>? alsoIndependent = null
    )
    {
        HashSet<Node> independent = [.. variables];
        var differentiator = new Differentiator(
            graph,
            new Walk(outputs, node => independent.Contains(node) || alsoIndependent?.Invoke(node) == true)
        );
        Node[][] columns = [.. variables.Select(variable => differentiator.Column(outputs, variable))];
        return new Matrix(graph, outputs.Count, variables.Count, (row, column) => columns[column][row]);
    }

    private static bool PassesOnDerivatives(Node node) =>
        node.Sort != Sort.Boolean
        && (
            node.Op.Partial is not null
            || node.Op.Tangent is not null
            || node.Op == Op.External
            || node.Op == Op.Carried
            || node.Op == Op.LoopResult
        );

    private static string Capitalized(string name) => char.ToUpperInvariant(name[0]) + name.Substring(1);

    private Node[] Column(IReadOnlyList<Node> outputs, Node variable)
    {
        tangents.Clear();
        tangents[variable] = graph.One;
        Node[] affected = [.. Walk.Reach([variable], node => walk.UsersOf(node).Where(PassesOnDerivatives))];
        Array.Sort(affected, (a, b) => a.Id.CompareTo(b.Id));
        foreach (Node node in affected.Where(node => node != variable && node.Sort == Sort.Real))
        {
            Node tangent = tangents[node] = Derive(node);
            if (node.Name is not null && variable.Name is not null && tangent.Id > node.Id && tangent.Op != Op.Negate)
            {
                tangent.Named($"d{Capitalized(node.Name)}_d{Capitalized(variable.Name)}");
            }
        }

        foreach (Node carried in affected.Where(node => node != variable && node.Op == Op.Carried))
        {
            tangents[carried].Next = TangentOf(carried.Next!);
        }

        return [.. outputs.Select(TangentOf)];
    }

    private Node TangentOf(Node node) => tangents.TryGetValue(node, out Node? tangent) ? tangent : graph.Zero;

    private Node Derive(Node node)
    {
        Node[] given = Array.ConvertAll(node.Args, TangentOf);
        if (node.Op.Partial is not null)
        {
            return Chain(node, given, i => node.Op.Partial(node, i));
        }

        if (node.Op == Op.External)
        {
            Node[] numbers =
            [
                .. Walk.Reach(node.Args, arg => arg.Sort == Sort.Object ? arg.Args : [])
                    .Where(arg => arg.Sort == Sort.Real)
                    .OrderBy(arg => arg.Id),
            ];
            return Chain(node, Array.ConvertAll(numbers, TangentOf), i => Difference(node, numbers[i]));
        }

        Node tangent =
            node.Op == Op.Carried ? graph.Carried(node.Loop!, given[0])
            : node.Op == Op.LoopResult ? Op.LoopResult.Of(given[0])
            : node.Op.Tangent!(node, given);
        switchable.Add(tangent);
        return tangent;
    }

    private Node Chain(Node node, Node[] given, Func<int, Node> partial)
    {
        bool isAlwaysFinite =
            node.Op == Op.Add
            || node.Op == Op.Subtract
            || node.Op == Op.Multiply
            || node.Op == Op.Negate
            || node.Op == Op.Sin
            || node.Op == Op.Cos
            || node.Op == Op.WrapAngle;
        Node sum = graph.Zero;
        bool maySwitch = false;
        for (int i = 0; i < given.Length; i++)
        {
            if (!given[i].IsZero)
            {
                Node slope = partial(i),
                    term = slope * given[i];
                bool switches = !given[i].IsConstant && switchable.Contains(given[i]);
                sum += switches && !isAlwaysFinite && !slope.IsConstant ? given[i].EqualTo(0).Choose(0, term) : term;
                maySwitch |= switches;
            }
        }

        if (maySwitch)
        {
            switchable.Add(sum);
        }

        return sum;
    }

    // Only the call is differenced: the chain rule around it stays exact.
    private Node Difference(Node call, Node argument)
    {
        bool isFloat = Walk.Reach([call], node => node.Args.Where(arg => arg.Sort == Sort.Object))
            .Any(node => node.Detail.Text.Contains("(float)"));
        Node step = (isFloat ? FloatStep : DoubleStep) * Op.Sqrt.Of(Op.Max.Of(graph.One, Op.Abs.Of(argument)));
        Node above = argument + step,
            below = argument - step;
        return ((With(call, argument, above) - With(call, argument, below)) / (above - below)).Named(
            "differencedSlope"
        );
    }

    private static Node With(Node node, Node argument, Node replacement) =>
        Rewriter.Rebuild(node, Array.ConvertAll(node.Args, arg => arg == argument ? replacement
                : arg.Sort == Sort.Object && arg.Args.Length > 0 ? With(arg, argument, replacement)
                : arg));
}
