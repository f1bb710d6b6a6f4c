using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Analysis;

/// <summary>A change of variables: a rotation is A × Exp(u) × B, in which only the vector u is random.</summary>
/// <param name="Inner">u, as the method computes it.</param>
/// <param name="Seen">The u that gives the rotation which was seen.</param>
internal sealed record RotationInversion(Vector3 Inner, Vector3 Seen)
{
    /// <summary>Undoes the factors that are not random; null unless one exponential is then left.</summary>
    /// <param name="fields">The rotation's fields, as the method computes them.</param>
    /// <param name="seenFields">Those that were seen.</param>
    public static RotationInversion? Of(Vector3 fields, Vector3 seenFields)
    {
        Node[]? rotation = Rotations.OperandsOf(fields.Parts, Op.RotationToFields);
        HashSet<Node> random = new Walk(fields.Parts).Dependents(node => node.Op == Op.Draw);
        bool IsRandom(Quaternion factor) => factor.Parts.Any(random.Contains);
        var seen = Quaternion.Exp(seenFields);
        while (rotation is not null && rotation.Any(random.Contains))
        {
            if (Rotations.OperandsOf(rotation, Op.RotationExp) is { } turn)
            {
                return new RotationInversion(Vector3.At(turn), NearestToMean(seen.Log, turn));
            }

            if (Rotations.OperandsOf(rotation, Op.RotationInverse) is { } inverse)
            {
                rotation = inverse;
                seen = seen.Conjugate;
                continue;
            }

            if (Rotations.OperandsOf(rotation, Op.RotationProduct) is not { } factors)
            {
                return null;
            }

            var left = Quaternion.At(factors);
            var right = Quaternion.At(factors, 4);
            if (IsRandom(left) && IsRandom(right))
            {
                return null;
            }

            rotation = IsRandom(left) ? left.Parts : right.Parts;
            seen = IsRandom(left) ? seen * right.Conjugate : left.Conjugate * seen;
        }

        return null;
    }

    // Vectors that differ by whole turns are one rotation, and nearly all its density is at the one nearest the mean.
    private static Vector3 NearestToMean(Vector3 seen, Node[] turn)
    {
        var mean = Vector3.At(Rewriter.Rewrite(turn, node => node.Op == Op.Draw, Distribution.CentreOf));
        if (mean.IsZero)
        {
            return seen;
        }

        Node angle = Op.Sqrt.Of(seen.Dot(seen));
        Node turns = Op.Round.Of(1 / (2 * Math.PI) * (seen.Dot(mean) / angle - angle));
        return (angle > 0).Choose(2 * Math.PI * turns / angle + 1, 1) * seen;
    }
}
