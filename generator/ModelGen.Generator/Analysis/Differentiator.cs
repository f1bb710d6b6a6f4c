using ModelGen.Generator.Graphs;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Forward-mode differentiation. A select picks between its branches' derivatives, so NaN from the branch that is not
/// taken cannot leak in, and a loop simply carries derivatives beside its variables.
/// </summary>
internal sealed class Differentiator
{
    private static readonly HashSet<Op> WithFiniteSlopes =
    [
        Op.Add,
        Op.Subtract,
        Op.Multiply,
        Op.Negate,
        Op.Sin,
        Op.Cos,
        Op.WrapAngle,
    ];

    private readonly Graph graph;
    private readonly Walk walk;
    private readonly bool testsSteps;
    private readonly Dictionary<Node, Node> tangents = [];

    // Derivatives that may be exactly 0 at run time because of a branch. They stay 0 even times an infinite slope.
    private readonly HashSet<Node> switchable = [];

    private Differentiator(Graph graph, Walk walk, bool testsSteps)
    {
        this.graph = graph;
        this.walk = walk;
        this.testsSteps = testsSteps;
    }

    /// <param name="graph">The graph of the nodes.</param>
    /// <param name="outputs">One a row.</param>
    /// <param name="variables">One a column. They are taken as independent, whatever they are computed from.</param>
    /// <param name="alsoIndependent">Other nodes that are not looked into.</param>
    /// <param name="testsSteps">Whether the caller tests the steps with which opaque calls are differenced.</param>
    public static Matrix Jacobian(
        Graph graph,
        IReadOnlyList<Node> outputs,
        IReadOnlyList<Node> variables,
        Func<Node, bool>? alsoIndependent = null,
        bool testsSteps = false
    )
    {
        HashSet<Node> independent = [.. variables];
        var walk = new Walk(outputs, node => independent.Contains(node) || alsoIndependent?.Invoke(node) == true);
        var differentiator = new Differentiator(graph, walk, testsSteps);
        Node[][] columns = [.. variables.Select(variable => differentiator.Column(outputs, variable))];
        return new Matrix(graph, outputs.Count, variables.Count, (row, column) => columns[column][row]);
    }

    public static bool PassesOnDerivatives(Node node)
    {
        bool hasRule = node.Op.Partial is not null || node.Op.Tangent is not null || node.Op.IsOnRotations;
        bool isStructural = node.Op == Op.External || node.Op == Op.Carried || node.Op == Op.LoopResult;
        return node.Sort != Sort.Boolean && (hasRule || isStructural);
    }

    private Node[] Column(IReadOnlyList<Node> outputs, Node variable)
    {
        tangents.Clear();
        tangents[variable] = graph.One;
        var rotations = new RotationTangents(TangentOf);
        Node[] affected = [.. Walk.Reach([variable], node => walk.UsersOf(node).Where(PassesOnDerivatives))];
        Array.Sort(affected, (a, b) => a.Id.CompareTo(b.Id));
        foreach (Node node in affected.Where(node => node != variable && node.Sort == Sort.Real))
        {
            Node tangent = node.Op.IsOnRotations ? Derive(node, rotations) : Derive(node);
            tangents[node] = tangent;
            bool isNew = tangent.Id > node.Id && tangent.Op != Op.Negate;
            if (isNew && node.Name is not null && variable.Name is not null)
            {
                tangent.Named($"d{node.Name.Capitalized()}_d{variable.Name.Capitalized()}");
            }
        }

        foreach (Node carried in affected.Where(node => node != variable && node.Op == Op.Carried))
        {
            tangents[carried].Next = TangentOf(carried.Next!);
        }

        return [.. outputs.Select(TangentOf)];
    }

    private Node TangentOf(Node node) => tangents.TryGetValue(node, out Node? tangent) ? tangent : graph.Zero;

    private Node Derive(Node component, RotationTangents rotations)
    {
        Node tangent = rotations.Of(component);
        if (component.Args.Select(TangentOf).Any(given => !given.IsConstant && switchable.Contains(given)))
        {
            switchable.Add(tangent);
        }

        return tangent;
    }

    private Node Derive(Node node)
    {
        Node[] given = Array.ConvertAll(node.Args, TangentOf);
        if (node.Op.Partial is not null)
        {
            return Chain(node, given, i => node.Op.Partial(node, i));
        }

        if (node.Op == Op.External)
        {
            // Only the call is differenced: the chain rule around it stays exact.
            Node[] numbers = CentralDifference.NumbersIn(node);
            Node Slope(int i) => new CentralDifference(node, numbers[i], testsSteps).Slope;
            return Chain(node, Array.ConvertAll(numbers, TangentOf), Slope);
        }

        Node tangent = node.Op.Name switch
        {
            nameof(Op.Carried) => graph.Carried(node.Loop!, given[0]),
            nameof(Op.LoopResult) => Op.LoopResult.Of(given[0]),
            _ => node.Op.Tangent!(node, given),
        };
        switchable.Add(tangent);
        return tangent;
    }

    private Node Chain(Node node, Node[] given, Func<int, Node> partial)
    {
        Node sum = graph.Zero;
        bool maySwitch = false;
        for (int i = 0; i < given.Length; i++)
        {
            if (given[i].IsZero)
            {
                continue;
            }

            Node slope = partial(i);
            Node term = slope * given[i];
            bool switches = !given[i].IsConstant && switchable.Contains(given[i]);
            if (switches && !slope.IsConstant && !WithFiniteSlopes.Contains(node.Op))
            {
                term = given[i].EqualTo(0).Choose(0, term);
            }

            sum += term;
            maySwitch |= switches;
        }

        if (maySwitch)
        {
            switchable.Add(sum);
        }

        return sum;
    }
}
