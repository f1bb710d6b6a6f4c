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
    /// <summary>
    /// Linearises a method in the given variables and in its draws. A choice is fixed at its likeliest value.
    /// </summary>
    public static Linearized Of(Body body, IReadOnlyList<Node> variables)
    {
        Graph graph = body.Graph;
        body = Standardize(body);
        Node[] draws = [.. Walk.Find(Op.UnitDraw, body.Outputs)];
        Matrix both = Differentiator.Jacobian(graph, body.Outputs, [.. variables, .. draws]);

        // One rewrite for everything, so that a loop is copied once and computes its values and derivatives together.
        Node[] atMean = Rewriter.Replace(both.Entries.Concat(body.Roots), Op.UnitDraw, _ => graph.Zero);
        Node Entry(int row, int column) => atMean[row * both.Columns + column];
        bool IsUsed(int column) => Enumerable.Range(0, both.Rows).Any(row => !Entry(row, column).IsZero);
        int[] used = [.. Enumerable.Range(variables.Count, draws.Length).Where(IsUsed)];
        body = body.With([.. atMean.Skip(both.Rows * both.Columns)]);
        return new Linearized(
            body.Outputs,
            new Matrix(graph, both.Rows, variables.Count, Entry),
            new Matrix(graph, both.Rows, used.Length, (row, column) => Entry(row, used[column])),
            body.Checks
        );
    }

    /// <summary>The method with every draw at its mean, and its Jacobian in the given variables.</summary>
    public static Linearized WithoutNoise(Body body, IReadOnlyList<Node> variables) =>
        Of(Counts.AsReals(body).Rewrite(IsDraw, Distribution.CentreOf), variables);

    /// <summary>Replaces each draw by its mean plus its standard deviation times a unit draw.</summary>
    public static Body Standardize(Body body) =>
        LoopNoise.MoveOutOfLoops(Counts.AsReals(body).Rewrite(IsDraw, Standardized));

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
