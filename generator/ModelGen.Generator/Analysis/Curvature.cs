using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Finds the axes of the unscented transform along which an output can bend. Along any other, its sigma points lie on
/// its tangent, and need not be computed. Axis a is a column of a lower factor, and so moves the fields from a on.
/// </summary>
internal static class Curvature
{
    /// <summary>How many of the first axes of the state an output can bend along.</summary>
    /// <param name="output">The output, with every draw at its mean.</param>
    /// <param name="isAngle">Whether it is an angle.</param>
    /// <param name="state">The state.</param>
    public static int StateAxes(Node output, bool isAngle, ShapeSpec state)
    {
        IEnumerable<Node> fields = Walk.Find(Op.State, output).OrderByDescending(field => field.Index);
        bool Bends(Node field) =>
            Linearity.FirstNonAffine([output], node => node.Op == Op.State && node.Index >= field.Index) is not null
            || (state.Fields[field.Index].IsAngle && !(isAngle && TurnsWith(output, field)));
        return fields.FirstOrDefault(Bends) is { } last ? last.Index + 1 : 0;
    }

    /// <summary>Whether an output can bend along a draw.</summary>
    public static bool BendsAlong(Node output, Node draw) =>
        Linearity.FirstNonAffine([output], node => node == draw) is not null;

    // A point's angle is wrapped, which only an angle that makes whole turns with it does not feel.
    private static bool TurnsWith(Node output, Node field)
    {
        Node slope = Differentiator.Jacobian(output.Graph, [output], [field])[0, 0];
        return slope.IsConstant && slope.Value == Math.Round(slope.Value);
    }
}
