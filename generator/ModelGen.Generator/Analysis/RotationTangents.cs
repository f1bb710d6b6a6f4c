using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Analysis;

/// <summary>
/// Differentiates operations on rotations in their local errors, as one would by hand: q moves to q × Exp(δ). So the
/// Jacobians have the zeros, ones and rotation matrices of an error-state filter.
/// </summary>
/// <param name="tangentOf">The derivative of a node that comes before those asked for.</param>
internal sealed class RotationTangents(Func<Node, Node> tangentOf)
{
    // By the scalar part of each operation's result.
    private readonly Dictionary<Node, Vector3> errors = [];

    /// <summary>The derivative of one component of such an operation.</summary>
    public Node Of(Node component)
    {
        Node[] args = component.Args;
        if (component.Op == Op.RotationToFields)
        {
            return ErrorOf(Quaternion.At(args)).Parts[component.Index];
        }

        if (component.Op == Op.Rotate)
        {
            return OfRotated(Quaternion.At(args), Vector3.At(args, 4)).Parts[component.Index];
        }

        var result = Quaternion.At(Rotations.Apply(component.Op, args));
        return (result * new Quaternion(component.Graph.Zero, 0.5 * ErrorOf(result))).Parts[component.Index];
    }

    // Jᵣ(u) du, from the derivative of the quaternion (C, S u).
    private static Vector3 OfExp(Vector3 turn, Vector3 change)
    {
        Node squaredAngle = turn.Dot(turn);
        Node cos = Op.HalfCos.Of(squaredAngle);
        Node sinc = Op.HalfSinc.Of(squaredAngle);
        Node along = 4 * (cos * Op.HalfSincSlope.Of(squaredAngle)) + sinc * sinc;
        Vector3 across = (2 * (sinc * sinc) * turn).Cross(change);
        return 2 * (sinc * cos) * change - across + turn.Dot(change) * (along * turn);
    }

    private Vector3 OfRotated(Quaternion rotation, Vector3 vector)
    {
        Vector3 carried = rotation.Matrix * vector.Map(tangentOf);
        if (Rotations.OperandsOf(rotation.Parts, Op.RotationInverse) is { } forward)
        {
            return Rotations.Rotate(rotation, vector).Cross(ErrorOf(Quaternion.At(forward))) + carried;
        }

        return rotation.Matrix * ErrorOf(rotation).Cross(vector) + carried;
    }

    private Vector3 ErrorOf(Quaternion rotation)
    {
        Op op = rotation.W.Op;
        if (!op.IsOnRotations || Rotations.OperandsOf(rotation.Parts, op) is not { } operands)
        {
            return OfChoice(rotation) ?? 2 * (rotation.Conjugate * rotation.Map(tangentOf)).Vector;
        }

        if (!errors.TryGetValue(rotation.W, out Vector3? error))
        {
            error = ErrorOf(op, operands);
            errors[rotation.W] = error;
        }

        return error;
    }

    private Vector3 ErrorOf(Op op, Node[] operands)
    {
        if (op == Op.RotationFromFields || op == Op.RotationExp)
        {
            Vector3 change = Vector3.At(operands).Map(tangentOf);
            return op == Op.RotationExp && !change.IsZero ? OfExp(Vector3.At(operands), change) : change;
        }

        var first = Quaternion.At(operands);
        if (op == Op.RotationInverse)
        {
            return -(first.Matrix * ErrorOf(first));
        }

        var second = Quaternion.At(operands, 4);
        return second.Matrix.Transposed * ErrorOf(first) + ErrorOf(second);
    }

    // Only a choice between two operations is followed, so that a long run of choices cannot recurse deeply.
    private Vector3? OfChoice(Quaternion rotation)
    {
        Node? condition = rotation.W.Op == Op.Select ? rotation.W.Args[0] : null;
        if (condition is null || !rotation.Parts.All(part => part.Op == Op.Select && part.Args[0] == condition))
        {
            return null;
        }

        Quaternion[] sides = [rotation.Map(part => part.Args[1]), rotation.Map(part => part.Args[2])];
        if (Array.Exists(sides, side => side.W.Op == Op.Select))
        {
            return null;
        }

        return Vector3.At([.. ErrorOf(sides[0]).Parts.Zip(ErrorOf(sides[1]).Parts, condition.Choose)]);
    }
}
