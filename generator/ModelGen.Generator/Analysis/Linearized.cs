using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>A method as Gaussian filters see it: its value and its Jacobians, with every draw at its mean.</summary>
/// <param name="Value">The outputs.</param>
/// <param name="Jacobian">In the state: F or H.</param>
/// <param name="NoiseJacobian">In draws of unit variance: L or M.</param>
/// <param name="Checks">The method's checks.</param>
internal sealed record Linearized(
    IReadOnlyList<Node> Value,
    Matrix Jacobian,
    Matrix NoiseJacobian,
    IReadOnlyList<Check> Checks
)
{
    // Carries the test for delicate points through the rewrites, as if it were a check.
    private static readonly Fault Delicate = new("is at a delicate point", IsFatal: false);

    /// <summary>Whether the slopes may be wrong though finite, and must be corrected from the method's tape.</summary>
    public Node IsDelicate { get; private init; } = Jacobian.Graph.False;

    /// <summary>The number of the draw in each column of the noise Jacobian.</summary>
    public IReadOnlyList<int> Draws { get; private init; } = [];

    /// <summary>
    /// Linearises a method in the given variables and in its draws. A choice is fixed at its likeliest value.
    /// </summary>
    public static Linearized Of(Body body, IReadOnlyList<Node> variables) =>
        AtMean(Standardize(body), variables, isTested: false, keptDraws: []);

    /// <summary>The same, with a test for the points at which the method's tape must correct it.</summary>
    /// <param name="body">The method.</param>
    /// <param name="variables">One a column of the Jacobian.</param>
    /// <param name="continuous">Those of them that are not discrete.</param>
    public static Linearized Tested(Body body, IReadOnlyList<Node> variables, IEnumerable<Node> continuous)
    {
        body = WithUnitDraws(body);
        var points = new DelicatePoints(body.Outputs, continuous);
        if (!TapeWriter.Suits(points))
        {
            return AtMean(LoopNoise.MoveOutOfLoops(body), variables, isTested: false, keptDraws: []);
        }

        // A draw may have a slope that the chain rule misses, so it keeps its column.
        Node test = points.BuildTest();
        HashSet<int> keptDraws = [.. Walk.Find(Op.UnitDraw, test).Select(draw => draw.Index)];
        body = body with { Checks = [.. body.Checks, new Check(test, Delicate)] };
        return AtMean(LoopNoise.MoveOutOfLoops(body), variables, isTested: true, keptDraws);
    }

    /// <summary>The method with every draw at its mean.</summary>
    public static Body WithoutNoise(Body body) => Counts.AsReals(body).Rewrite(IsDraw, Distribution.CentreOf);

    /// <summary>Replaces each draw by its mean plus its standard deviation times a unit draw.</summary>
    public static Body WithUnitDraws(Body body) => Counts.AsReals(body).Rewrite(IsDraw, Standardized);

    /// <summary>The method <see cref="WithUnitDraws"/>, none of which is in a loop.</summary>
    public static Body Standardize(Body body) => LoopNoise.MoveOutOfLoops(WithUnitDraws(body));

    private static Linearized AtMean(Body body, IReadOnlyList<Node> variables, bool isTested, HashSet<int> keptDraws)
    {
        Graph graph = body.Graph;
        Node[] draws = [.. Walk.Find(Op.UnitDraw, body.Outputs)];
        Matrix both = Differentiator.Jacobian(graph, body.Outputs, [.. variables, .. draws], testsSteps: isTested);

        // One rewrite for everything, so that a loop is copied once and computes its values and derivatives together.
        Node[] atMean = Rewriter.Replace(both.Entries.Concat(body.Roots), Op.UnitDraw, _ => graph.Zero);
        atMean = RotationExpansion.Expanded(atMean);
        body = body.With([.. atMean.Skip(both.Rows * both.Columns)]);
        Check? test = body.Checks.FirstOrDefault(check => check.Fault == Delicate);

        Node Entry(int row, int column) => atMean[row * both.Columns + column];
        int DrawIn(int column) => draws[column - variables.Count].Index;
        bool IsKept(int column) => test is not null && (DrawIn(column) < 0 || keptDraws.Contains(DrawIn(column)));
        bool HasSlope(int column) => Enumerable.Range(0, both.Rows).Any(row => !Entry(row, column).IsZero);
        int[] used = [.. Enumerable.Range(variables.Count, draws.Length).Where(each => HasSlope(each) || IsKept(each))];
        return new Linearized(
            body.Outputs,
            new Matrix(graph, both.Rows, variables.Count, Entry),
            new Matrix(graph, both.Rows, used.Length, (row, column) => Entry(row, used[column])),
            [.. body.Checks.Where(check => check.Fault != Delicate)]
        )
        {
            IsDelicate = test?.Failed ?? graph.False,
            Draws = [.. used.Select(DrawIn)],
        };
    }

    private static Node Standardized(Node draw, Node[] args)
    {
        Distribution distribution = Distribution.Of(draw);
        Node[] parameters = Distribution.Parameters(args);
        if (distribution.IsChoice)
        {
            return distribution.Likeliest!(parameters);
        }

        (Node mean, Node stdDev) = distribution.Moments!(draw.Graph, parameters);
        return mean + stdDev * draw.Graph.StandardDraw(Op.UnitDraw, draw.Index, pass: args[0]);
    }

    private static bool IsDraw(Node node) => node.Op == Op.Draw;
}
