using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// The moments of a reading that is a curved function of normal draws, as <c>Math.Exp(noise.Normal(…))</c> is. Each
/// such draw is integrated by Gauss–Hermite quadrature with the others at 0, and their effects are added.
/// </summary>
internal static class BentNoise
{
    // Each copies part of the method nine times.
    private const int MostDraws = 8;

    // The rule of nine points for a standard normal, without the one at 0. Each stands for both of its signs.
    private static readonly (double Point, double Weight)[] Rule =
    [
        (1.023255663789133, 0.2440975028949394),
        (2.076847978677830, 0.04991640676521787),
        (3.205429002856470, 0.002789141321231769),
        (4.512745863399783, 2.234584400774658e-5),
    ];

    /// <summary>
    /// Better moments than <see cref="ReadingMoments"/> has given, in its layout; null if there are none.
    /// </summary>
    public static Node[]? Correct(Body sensor, ShapeSpec reading, IReadOnlyList<Node> linearized)
    {
        Node[] bent = BentDraws(sensor, reading);
        if (bent.Length is 0 or > MostDraws)
        {
            return null;
        }

        Graph graph = sensor.Graph;
        Node[] MomentsAt(Node? draw, double point)
        {
            Node Fixed(Node each, Node[] _) => graph.Constant(each == draw ? point : 0);
            return ReadingMoments.Of(new Body(graph, Rewriter.Rewrite(sensor.Outputs, bent.Contains, Fixed), []));
        }

        Node[] centre = MomentsAt(null, 0);
        Node[] total = centre;
        foreach (Node draw in bent)
        {
            IEnumerable<(double Point, double Weight)> points = Rule.Concat(
                Rule.Select(each => (-each.Point, each.Weight))
            );
            Node[] Change(double point) =>
                [.. MomentsAt(draw, point).Zip(centre, (moved, still) => moved == still ? graph.Zero : moved - still)];
            Node[] effect = EffectOf([.. points.Select(each => (Change(each.Point), each.Weight))], reading.Count);
            total = [.. total.Zip(effect, (sum, term) => sum + term)];
        }

        // Far out, the method may have no value, as the root of a normal draw has none.
        Node fails = Op.IsNaN.Of(graph.Sum(total));
        return [.. total.Select((moment, i) => fails.Choose(linearized[i], moment))];
    }

    // An angle or a rotation is left to its slope, since wrapping is no bend.
    private static Node[] BentDraws(Body sensor, ShapeSpec reading)
    {
        Node[] circular = [.. sensor.Outputs.Where((_, i) => reading.Fields[i].IsCircular)];
        bool IsBent(Node draw) => Linearity.FirstNonAffine(sensor.Outputs, node => node == draw) is not null;
        IEnumerable<Node> draws = Walk.Find(Op.Draw, sensor.Outputs).Except(Walk.Find(Op.Draw, circular));
        return [.. draws.Where(draw => Distribution.IsNormal(draw) && draw.Args[0].IsConstant && IsBent(draw))];
    }

    // The law of total covariance: the average change of each moment, plus the covariance of the changes of the means.
    private static Node[] EffectOf((Node[] Change, double Weight)[] points, int size)
    {
        Graph graph = points[0].Change[0].Graph;
        Node Average(Func<Node[], Node> of) => graph.Sum(points.Select(each => each.Weight * of(each.Change)));
        Node[] shifts = [.. Enumerable.Range(0, size).Select(i => Average(change => change[i]))];
        Node Widening((int Row, int Column) at, int entry) =>
            Average(change => change[size + entry] + change[at.Row] * change[at.Column])
            - shifts[at.Row] * shifts[at.Column];
        return [.. shifts, .. Matrix.Triangle(size).Select(Widening)];
    }
}
