using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The unscented transform of a method, as equations in its values at the <see cref="SigmaLanes"/>. The slopes between
/// opposite points are the Jacobians, and the curvatures are further noise.
/// </summary>
/// <remarks>
/// A row of the noise Jacobian has a slope for each draw, a curvature for each axis that has points, and one column
/// that stands for the curvatures of all other axes, which are equal.
/// </remarks>
internal sealed class SigmaTransform
{
    public const string WeightsSpan = "weights";

    // A larger method costs the build more as a kernel at two widths than most filters would ever get back.
    private const int MostOperations = 4000;

    // Solving for the slopes is cubic in the state, and beyond this the runtime's loops take most of a step anyway.
    private const int MostFields = 32;
    private const int MostProducts = 14_000;

    // An angle that turns by less than this cannot be taken for one that has turned the other way.
    private const double QuarterTurn = Math.PI / 2;

    private readonly Graph graph;
    private readonly MethodSpec method;
    private readonly Matrix factor;
    private readonly Node perSpread;
    private readonly Node leastShare;
    private readonly List<Node> conditions = [];

    private SigmaTransform(StepOperands operands, MethodSpec method, Body body, SigmaLanes lanes)
    {
        graph = operands.Graph;
        this.method = method;
        Operands = operands;
        Lanes = lanes;
        factor = operands.Factor;
        Spread = graph.Element(WeightsSpan, 0).Named("spread");
        perSpread = graph.Element(WeightsSpan, 1).Named("halfOverSpread");
        leastShare = graph.Element(WeightsSpan, 3).Named("leastResolvedShare");

        Row[] rows = [.. Tangents(body).Select(TransformOutput)];
        Mean = [.. rows.Select(row => row.Mean)];
        Jacobian = new Matrix(graph, rows.Length, factor.Rows, (output, field) => rows[output].Slopes[field]);
        Reach = new Matrix(graph, rows.Length, factor.Rows, (output, axis) => rows[output].Reaches[axis]);
        NoiseJacobian = new Matrix(graph, rows.Length, rows[0].Noise.Length, (output, i) => rows[output].Noise[i]);
        IsOrdinary = (!lanes.Fails & graph.All(conditions) & ResolvesState()).Hinted("isOrdinary");
    }

    public StepOperands Operands { get; }

    public SigmaLanes Lanes { get; }

    /// <summary>About how many products it has, with its kernel.</summary>
    public long Products { get; private init; }

    public Node Spread { get; }

    public Node[] Mean { get; }

    public Matrix Jacobian { get; }

    /// <summary>J S: how far each output moves along each axis of the state.</summary>
    public Matrix Reach { get; }

    public Matrix NoiseJacobian { get; }

    /// <summary>
    /// Whether the result can be used. If not, the runtime takes the points one by one, with a tangent.
    /// </summary>
    public Node IsOrdinary { get; }

    public StepSparsity Sparsity => new(Filters.Sparsity.Of(Jacobian), Filters.Sparsity.Of(NoiseJacobian));

    /// <summary>The transform, or null if it is too large, or if the runtime must unwrap or bound its points.</summary>
    public static SigmaTransform? Of(ShapeSpec state, MethodSpec method)
    {
        if (state.Count > MostFields || state.HasBounds || state.Rotations.Concat(method.Output.Rotations).Any())
        {
            return null;
        }

        Body body = Linearized.Standardize(method.Body.Thaw()).Expanded();
        int operations = new Walk(body.Roots).Nodes.Length;
        if (operations > MostOperations)
        {
            return null;
        }

        // An angle is unwrapped by its tangent, and differences of an opaque call can leave its domain.
        var lanes = new SigmaLanes(state, method.Output, body);
        bool LacksTangent(Node output, int i) =>
            method.Output.Fields[i].IsAngle && lanes.Bends(i) && (method.UserJacobian is not null || IsOpaque(output));
        if (body.Outputs.Where(LacksTangent).Any())
        {
            return null;
        }

        // Each axis takes some eight operations to difference, and a row of the factor to solve.
        long ProductsOf(int output) =>
            Enumerable.Range(0, lanes.Axes).Where(axis => lanes.Bends(output, axis)).Sum(axis => 8 + state.Count / 2);
        long products = 2 * operations + Enumerable.Range(0, method.Output.Count).Sum(ProductsOf);
        return products > MostProducts
            ? null
            : new SigmaTransform(new StepOperands(body.Graph, state), method, body, lanes) { Products = products };
    }

    /// <summary>An output's slopes that are not 0, in the fields along whose axes it does not bend.</summary>
    public IEnumerable<(int Field, Node Slope)> StraightSlopes(int output) =>
        Enumerable
            .Range(0, factor.Rows)
            .Where(field => !Bends(output, field) && !Jacobian[output, field].IsZero)
            .Select(field => (field, Jacobian[output, field]));

    private static bool IsOpaque(Node output)
    {
        HashSet<Node> varying = new Walk([output]).Dependents(node => node.Op == Op.State || node.Op == Op.UnitDraw);
        return varying.Any(node => node.Op == Op.External);
    }

    // Each output's derivatives in the fields and the draws, where they are needed: along straight axes, and for
    // angles.
    private IEnumerable<Node[]> Tangents(Body body)
    {
        Node[] variables = [.. Operands.State.Leaves(graph), .. Lanes.Draws];
        Node Derivative(int output, int variable)
        {
            bool isNeeded = method.Output.Fields[output].IsAngle || !Bends(output, variable);
            return isNeeded
                ? Differentiator.Jacobian(graph, [body.Outputs[output]], [variables[variable]])[0, 0]
                : graph.Zero;
        }

        var derivatives = new Matrix(graph, body.Outputs.Count, variables.Length, Derivative);
        Node[] atMean = Rewriter.Replace(derivatives.Entries, Op.UnitDraw, _ => graph.Zero);
        return body.Outputs.Select(
            (_, output) => atMean.Skip(output * variables.Length).Take(variables.Length).ToArray()
        );
    }

    // A variable is a field, or after those a draw. It has an axis among the lanes if any output bends along it.
    private int? AxisOf(int variable)
    {
        if (variable < factor.Rows)
        {
            return variable < Lanes.StateAxes ? variable : null;
        }

        int place = Array.IndexOf(Lanes.DrawAxes, Lanes.Draws[variable - factor.Rows]);
        return place < 0 ? null : Lanes.StateAxes + place;
    }

    private bool Bends(int output, int variable) => AxisOf(variable) is int axis && Lanes.Bends(output, axis);

    private Row TransformOutput(Node[] tangent, int output)
    {
        string word = method.Output.Fields[output].Word;
        int states = factor.Rows;
        Node centre = Lanes.Centre(output).Hinted($"centre{word}");
        Node[] slopes = [.. tangent];
        Node[] curvatures = [.. Enumerable.Repeat(graph.Zero, Lanes.Axes)];
        var reaches = new Node[slopes.Length];

        // The slopes along the axes of the state are J S, which is solved from its last column.
        for (int variable = slopes.Length - 1; variable >= 0; variable--)
        {
            if (Bends(output, variable))
            {
                (Node above, Node below) = Deviations(output, variable, centre, tangent);
                Node reach = ((above - below) * perSpread).Hinted($"reach{word}");
                curvatures[AxisOf(variable)!.Value] = ((above + below) * perSpread).Hinted($"curvature{word}");
                slopes[variable] = variable < states ? SolveSlope(reach, slopes, variable) : reach;
                reaches[variable] = reach;
            }
            else
            {
                Node reach = variable < states ? AlongColumn(slopes, variable, variable) : slopes[variable];
                reaches[variable] = reach.Hinted($"reach{word}");
            }
        }

        Node[] draws = [.. slopes.Skip(states)];
        if (Lanes.Bends(output))
        {
            // A sensor's noise must stand out from its value, and for a transition any spread will do.
            IEnumerable<Node> steps = method.IsSensor
                ? draws
                : reaches.Where((_, i) => i >= states || Bends(output, i));
            conditions.Add(graph.Sum(steps.Select(step => step * step)) > leastShare * centre * centre);
        }

        Node sum = graph.Sum(curvatures).Hinted($"bend{word}");
        Node mixed = (graph.Element(WeightsSpan, 2).Named("mixing") * sum).Named($"mixedBend{word}");
        int straightAxes = slopes.Length - Lanes.Axes;
        Node[] others = straightAxes > 0 ? [Math.Sqrt(straightAxes) * mixed] : [];
        Node[] noise = [.. draws, .. curvatures.Select(curvature => curvature + mixed), .. others];
        return new Row(centre + 2 * perSpread * sum, [.. slopes.Take(states)], [.. reaches.Take(states)], noise);
    }

    private (Node Above, Node Below) Deviations(int output, int variable, Node centre, Node[] tangent)
    {
        FieldSpec field = method.Output.Fields[output];
        (Node above, Node below) = Lanes.Along(output, AxisOf(variable)!.Value);
        above = field.Wrap(above - centre).Hinted($"above{field.Word}");
        below = field.Wrap(below - centre).Hinted($"below{field.Word}");
        if (!field.IsAngle)
        {
            return (above, below);
        }

        bool isDraw = variable >= factor.Rows;
        Node turn = isDraw ? tangent[variable] : AlongColumn(tangent, variable, variable);
        conditions.Add(Op.Abs.Of(Spread * turn) <= QuarterTurn);
        if (isDraw)
        {
            // A draw with no slope may still reach beyond half a turn, and the method's own sum then says which way.
            conditions.Add(Op.Abs.Of(above.Args[0]) <= Math.PI & Op.Abs.Of(below.Args[0]) <= Math.PI);
        }

        return (above, below);
    }

    private Node AlongColumn(Node[] slopes, int column, int firstRow) =>
        graph.Sum(Enumerable.Range(firstRow, factor.Rows - firstRow).Select(row => slopes[row] * factor[row, column]));

    private Node SolveSlope(Node reach, Node[] slopes, int axis)
    {
        Node pivot = factor[axis, axis];
        Node perPivot = (pivot > 0).Choose(1 / pivot, 0).Hinted($"inverseFactor{Operands.State.Words[axis]}");
        return (reach - AlongColumn(slopes, axis, axis + 1)) * perPivot;
    }

    // Each field's own step must stand out from its value, and from the steps that it shares with earlier fields.
    private Node ResolvesState()
    {
        Node[] mean = Operands.State.Leaves(graph);
        Matrix covariance = Operands.Covariance;
        Node IsResolved(int field)
        {
            Node variance = covariance[field, field];
            Node size = Lanes.Fields.Contains(field) ? variance + mean[field] * mean[field] : variance;
            return factor[field, field] * factor[field, field] > leastShare * size | variance.EqualTo(0);
        }

        return graph.All(Enumerable.Range(0, Lanes.StateAxes).Union(Lanes.Fields).Select(IsResolved));
    }

    private sealed record Row(Node Mean, Node[] Slopes, Node[] Reaches, Node[] Noise);
}
