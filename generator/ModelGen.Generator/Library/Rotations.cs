using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Library;

/// <summary>
/// Makes the operations on whole rotations, and expands them. One that is the same for all states is expanded at once.
/// </summary>
internal static class Rotations
{
    /// <summary>The rotation that three fields of the state stand for. Their slopes are those of its local error.</summary>
    public static Quaternion FromFields(Vector3 fields) => Quaternion.At(Apply(Op.RotationFromFields, fields.Parts));

    /// <summary>The three fields that stand for a rotation in a result.</summary>
    public static Vector3 ToFields(Quaternion rotation) =>
        Vector3.At(OperandsOf(rotation.Parts, Op.RotationFromFields) ?? Apply(Op.RotationToFields, rotation.Parts));

    public static Quaternion Exp(Vector3 turn) => Quaternion.At(Apply(Op.RotationExp, turn.Parts));

    public static Quaternion Inverse(Quaternion rotation) =>
        Quaternion.At(OperandsOf(rotation.Parts, Op.RotationInverse) ?? Apply(Op.RotationInverse, rotation.Parts));

    public static Quaternion Product(Quaternion a, Quaternion b) =>
        Quaternion.At(Apply(Op.RotationProduct, [.. a.Parts, .. b.Parts]));

    public static Vector3 Rotate(Quaternion rotation, Vector3 vector) =>
        Varies(rotation.Parts)
            ? Vector3.At(Apply(Op.Rotate, [.. rotation.Parts, .. vector.Parts]))
            : rotation.Matrix * vector;

    /// <summary>The operands, if some nodes are exactly the result of one such operation; otherwise null.</summary>
    public static Node[]? OperandsOf(IReadOnlyList<Node> parts, Op op)
    {
        bool IsPart(Node part, int i) => part.Op == op && part.Index == i && part.Args.SequenceEqual(parts[0].Args);
        return parts.Select(IsPart).All(isPart => isPart) ? parts[0].Args : null;
    }

    /// <summary>The whole result of an operation, as arithmetic.</summary>
    public static Node[] Expand(Op op, Node[] operands) =>
        op.Name switch
        {
            nameof(Op.RotationFromFields) or nameof(Op.RotationExp) => Quaternion.Exp(Vector3.At(operands)).Parts,
            nameof(Op.RotationToFields) => Quaternion.At(operands).Log.Parts,
            nameof(Op.RotationInverse) => Quaternion.At(operands).Conjugate.Parts,
            nameof(Op.RotationProduct) => (Quaternion.At(operands) * Quaternion.At(operands, 4)).Parts,
            _ => (Quaternion.At(operands).Matrix * Vector3.At(operands, 4)).Parts,
        };

    /// <summary>The whole result of an operation, as it is.</summary>
    public static Node[] Apply(Op op, Node[] operands)
    {
        int count = op == Op.Rotate || op == Op.RotationToFields ? 3 : 4;
        Node Part(int i) => operands[0].Graph.Make(op, new Detail(Sort.Real, i), operands);
        return Varies(operands) ? [.. Enumerable.Range(0, count).Select(Part)] : Expand(op, operands);
    }

    private static bool Varies(Node[] nodes) => Array.Exists(nodes, node => node.VariesByPoint);
}
