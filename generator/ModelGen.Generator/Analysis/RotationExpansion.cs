using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Analysis;

/// <summary>Turns the operations on whole rotations into arithmetic, which is all that can be printed.</summary>
internal static class RotationExpansion
{
    /// <summary>The same values. Their slopes are then no longer those of the local errors.</summary>
    public static Node[] Expanded(IEnumerable<Node> roots) =>
        Rewriter.Rewrite(roots, IsOnRotations, (node, args) => Rotations.Expand(node.Op, args)[node.Index]);

    /// <inheritdoc cref="Expanded(IEnumerable{Node})"/>
    public static Body Expanded(this Body body) => body.With(Expanded(body.Roots));

    /// <summary>The same values for a tape, on which the ordinary slopes are those of the local errors.</summary>
    public static Body ExpandedForTape(this Body body) =>
        body.Rewrite(IsOnRotations, (node, args) => AboutHeldPoint(node.Op, args)[node.Index]);

    private static bool IsOnRotations(Node node) => node.Op.IsOnRotations;

    private static Node[] AboutHeldPoint(Op op, Node[] args)
    {
        static Node Hold(Node value) => value.IsConstant ? value : Op.Held.Of(value);
        if (op == Op.RotationFromFields)
        {
            var fields = Vector3.At(args);
            Vector3 held = fields.Map(Hold);
            return (Quaternion.Exp(held) * Quaternion.Exp(fields - held)).Parts;
        }

        if (op == Op.RotationToFields)
        {
            var rotation = Quaternion.At(args);
            Quaternion held = rotation.Map(Hold);
            return (held.Log + (held.Conjugate * rotation).Log).Parts;
        }

        return Rotations.Expand(op, args);
    }
}
