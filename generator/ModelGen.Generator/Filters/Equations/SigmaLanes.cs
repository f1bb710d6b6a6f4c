using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The sigma points that a method needs, one a lane: the centre, and then both sides of each axis along which something
/// can bend. The axes of the state come first, and then those of the draws.
/// </summary>
internal sealed class SigmaLanes
{
    public const string ResultsSpan = "results";

    private const string Offset = nameof(Offset);

    // The widest vector.
    private const int Granule = 8;

    private readonly Graph graph;
    private readonly ShapeSpec state;

    // The outputs, and last whether a check fails, as 1 or 0.
    private readonly Node[] values;
    private readonly int[] stateAxes;
    private readonly Node[][] bendingDraws;

    /// <param name="state">The state.</param>
    /// <param name="output">What the method returns.</param>
    /// <param name="body">The method, with unit draws.</param>
    public SigmaLanes(ShapeSpec state, ShapeSpec output, Body body)
    {
        graph = body.Graph;
        this.state = state;
        Draws = [.. Walk.Find(Op.UnitDraw, body.Outputs)];
        values = [.. body.Outputs, graph.Any(body.Checks.Select(check => check.Failed)).Choose(1, 0)];
        AtMean = Rewriter.Replace(values, Op.UnitDraw, _ => graph.Zero);

        bool IsAngle(int i) => i < output.Count && output.Fields[i].IsAngle;
        stateAxes = [.. AtMean.Select((value, i) => Curvature.StateAxes(value, IsAngle(i), state))];
        bendingDraws = [.. values.Select(value => Array.FindAll(Draws, draw => Curvature.BendsAlong(value, draw)))];
        StateAxes = stateAxes.Max();
        DrawAxes = Array.FindAll(Draws, draw => bendingDraws.Any(each => each.Contains(draw)));
        IEnumerable<Node> bending = values.Where((_, i) => Bends(i));
        Fields = [.. Walk.Find(Op.State, bending).Select(field => field.Index).OrderBy(field => field)];
    }

    /// <summary>All the draws that move an output.</summary>
    public Node[] Draws { get; }

    /// <summary>Each output with every draw at its mean.</summary>
    public Node[] AtMean { get; }

    /// <summary>How many axes of the state have points.</summary>
    public int StateAxes { get; }

    /// <summary>The draws that have points.</summary>
    public Node[] DrawAxes { get; }

    /// <summary>The fields that the points are computed from.</summary>
    public int[] Fields { get; }

    public int Axes => StateAxes + DrawAxes.Length;

    public int Count => 1 + 2 * Axes;

    /// <summary>The distance between columns of lanes.</summary>
    public int Stride => (Count + Granule - 1) / Granule * Granule;

    public int OffsetsLength => (Fields.Length + DrawAxes.Length) * Stride;

    public int ResultsLength => values.Length * Stride;

    /// <summary>Whether any point fails one of the method's checks.</summary>
    public Node Fails
    {
        get
        {
            int last = values.Length - 1;
            IEnumerable<Node> atPoints = Enumerable.Range(0, Count).Select(lane => Result(last, lane));
            return (Bends(last) ? graph.Sum(atPoints) : AtMean[last]) > 0;
        }
    }

    public bool Bends(int output) => stateAxes[output] > 0 || bendingDraws[output].Length > 0;

    /// <summary>Whether an output can bend along one of the <see cref="Axes"/>.</summary>
    public bool Bends(int output, int axis) =>
        axis < StateAxes ? axis < stateAxes[output] : bendingDraws[output].Contains(DrawAxes[axis - StateAxes]);

    /// <summary>An output at the centre.</summary>
    public Node Centre(int output) => Bends(output) ? Result(output, 0) : AtMean[output];

    /// <summary>An output on each side of an axis.</summary>
    public (Node Above, Node Below) Along(int output, int axis) =>
        (Result(output, 1 + 2 * axis), Result(output, 2 + 2 * axis));

    /// <summary>How far each point lies from the centre, by place, where that is not 0.</summary>
    public IEnumerable<(int Place, Node Value)> Offsets(Matrix factor, Node spread)
    {
        IEnumerable<(int, Node)> Sides(int column, int axis, Node step) =>
            [(column * Stride + 1 + 2 * axis, step), (column * Stride + 2 + 2 * axis, -step)];
        IEnumerable<(int, Node)> OfField(int field, int column) =>
            Enumerable
                .Range(0, Math.Min(field + 1, StateAxes))
                .SelectMany(axis => Sides(column, axis, (spread * factor[field, axis]).Hinted("step")));
        return Fields
            .SelectMany(OfField)
            .Concat(DrawAxes.SelectMany((_, i) => Sides(Fields.Length + i, StateAxes + i, spread)));
    }

    /// <summary>The kernel that finds the outputs that bend, at all the points.</summary>
    public Kernel Declare(string name)
    {
        Node AtPoint(Node leaf)
        {
            if (leaf.Op == Op.UnitDraw)
            {
                int axis = Array.IndexOf(DrawAxes, leaf);
                return axis < 0 ? graph.Zero : graph.Element(Offset, Fields.Length + axis);
            }

            FieldSpec field = state.Fields[leaf.Index];
            Node offset = graph.Element(Offset, Array.IndexOf(Fields, leaf.Index));
            return field.Wrap(leaf + offset).Named($"point{field.Word}");
        }

        int[] bending = [.. Enumerable.Range(0, values.Length).Where(output => Bends(output))];
        Node[] atPoints = Rewriter.Rewrite(
            bending.Select(output => values[output]),
            node => node.Op == Op.State || node.Op == Op.UnitDraw,
            (leaf, _) => AtPoint(leaf)
        );
        static Column? ColumnOf(Node node) =>
            node.Op == Op.Element && node.Detail.Text == Offset ? new Column(Area.Source, node.Index) : null;
        Output[] outputs = [.. bending.Zip(atPoints, (output, value) => new Output(new(Area.Target, output), value))];
        return new Kernel(name, ColumnOf, outputs);
    }

    private Node Result(int output, int lane) => graph.Element(ResultsSpan, output * Stride + lane);
}
