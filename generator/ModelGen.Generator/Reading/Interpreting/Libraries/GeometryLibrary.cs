using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>The members of the runtime's <c>Vector3d</c> and <c>Rotation</c>.</summary>
internal sealed class GeometryLibrary(Interpreter interpreter) : Part(interpreter), ILibrary
{
    // The rotations that the method has made itself, and which therefore have length 1.
    private readonly HashSet<Quaternion> made = [];

    public bool TryCall(Call call, out Value? result)
    {
        INamedTypeSymbol type = call.Method.ContainingType;
        bool isGeometry = type.IsVector3d() || type.IsRotation();
        result = isGeometry && OperandsOf(call) is { } operands ? ResultOf(call, operands) : null;
        return result is not null;
    }

    /// <summary>A rotation that is about to be used. The method fails if it is zero, as a default one is.</summary>
    public Quaternion Used(Node[] parts)
    {
        var rotation = Quaternion.At(parts);
        if (!made.Contains(rotation) && !rotation.W.Op.IsOnRotations)
        {
            string? input = Host.InputName(rotation.W)?.Split('.', '[')[0];
            string what =
                $"uses {(input is null ? "a rotation" : $"a rotation in '{input}'")} that is the zero quaternion, "
                + "which default(Rotation) leaves. For no turn, use Rotation.Identity";

            // Outside a loop, all uses of one rotation share a flag.
            var failure = new Failure(what) { Argument = input, Site = Loops.IsInside ? Cursor.Here : rotation };
            Faults.FailIf(Graph.All(parts.Select(part => part.EqualTo(0))), failure);
        }

        return rotation;
    }

    /// <summary>Notes a rotation that has length 1, and gives its parts.</summary>
    public Node[] Made(Quaternion rotation)
    {
        made.Add(rotation);
        return rotation.Parts;
    }

    private static Node Angle(string name, Quaternion q)
    {
        Node w = q.W;
        (Node x, Node y, Node z) = q.Vector;
        Node onePlusSine = (w + y) * (w + y) + (z - x) * (z - x);
        Node oneMinusSine = (w - y) * (w - y) + (z + x) * (z + x);
        return name switch
        {
            "get_Yaw" => Op.Atan2.Of(2 * (w * z + x * y), (w - y) * (w + y) + (x - z) * (x + z)),
            "get_Roll" => Op.Atan2.Of(2 * (w * x + y * z), (w - y) * (w + y) - (x - z) * (x + z)),
            _ => Op.Atan2.Of(2 * (w * y - x * z), Op.Sqrt.Of(onePlusSine * oneMinusSine)),
        };
    }

    private Node[][]? OperandsOf(Call call)
    {
        Place[] places = call.Receiver is null ? call.Arguments : [call.Receiver, .. call.Arguments];
        IEnumerable<ITypeSymbol> parameters = call.Method.Parameters.Select(parameter => parameter.Type);
        ITypeSymbol[] types = call.Receiver is null ? [.. parameters] : [call.Method.ContainingType, .. parameters];
        bool areValues =
            call.Method.Parameters.All(parameter => parameter.RefKind == RefKind.None)
            && types.All(type => ShapeReader.IsPlain(Access, type));
        return areValues
            ? [.. places.Select((place, i) => Store.FieldsOf(Store.Read(place), types[i]).ToArray())]
            : null;
    }

    private Value? ResultOf(Call call, Node[][] operands)
    {
        IMethodSymbol method = call.Method;
        Node[]? parts = method.ContainingType.IsRotation() ? OfRotation(call, operands) : OfVector(call.Name, operands);
        ITypeSymbol type = method.MethodKind == MethodKind.Constructor ? method.ContainingType : method.ReturnType;
        return parts switch
        {
            null => null,
            [var only] => new Scalar(only),
            _ => Store.Assemble(type, i => parts[i]),
        };
    }

    private Node[]? OfVector(string name, Node[][] operands) =>
        name switch
        {
            "get_Zero" => [Graph.Zero, Graph.Zero, Graph.Zero],
            "get_One" => [Graph.One, Graph.One, Graph.One],
            "get_UnitX" => [Graph.One, Graph.Zero, Graph.Zero],
            "get_UnitY" => [Graph.Zero, Graph.One, Graph.Zero],
            "get_UnitZ" => [Graph.Zero, Graph.Zero, Graph.One],
            "op_Implicit" or "op_Explicit" => operands[0],
            "get_Length" or "get_LengthSquared" => LibraryFunctions.Vector(name.Substring("get_".Length), operands, 3),
            "get_Normalized" => (1 / OfVector("get_Length", operands)![0] * Vector3.At(operands[0])).Parts,
            _ => operands.Length > 0 ? LibraryFunctions.Vector(name, operands, size: 3) : null,
        };

    private Node[]? OfRotation(Call call, Node[][] operands) =>
        (call.Name, operands) switch
        {
            ("get_Identity", _) => Quaternion.Identity(Graph).Parts,
            (".ctor", [[var w], [var x], [var y], [var z]]) => Normalized([w, x, y, z]),
            ("op_Explicit", [[var x, var y, var z, var w]]) when call.Method.ReturnType.IsRotation() => Normalized([
                w,
                x,
                y,
                z,
            ]),
            ("op_Explicit", [[var w, var x, var y, var z]]) => [x, y, z, w],
            ("Exp", [var turn]) => Made(Rotations.Exp(Vector3.At(turn))),
            ("Log", [var rotation]) => Used(rotation).Log.Parts,
            ("get_Inverse", [var rotation]) => Made(Rotations.Inverse(Used(rotation))),
            ("op_Multiply", [var a, { Length: 4 } b]) => Made(Rotations.Product(Used(a), Used(b))),
            ("op_Multiply", [var rotation, var vector]) => Rotations.Rotate(Used(rotation), Vector3.At(vector)).Parts,
            ("FromYawPitchRoll", [[var yaw], [var pitch], [var roll]]) => FromYawPitchRoll(yaw, pitch, roll),
            ("get_Yaw" or "get_Pitch" or "get_Roll", [var rotation]) => [Angle(call.Name, Used(rotation))],
            ("op_Equality" or "Equals", [var a, var b]) => [AreEqual(a, b)],
            ("op_Inequality", [var a, var b]) => [!AreEqual(a, b)],
            _ => null,
        };

    private Node[] Normalized(Node[] parts)
    {
        Node length = Op.Sqrt.Of(Graph.Sum(parts.Select(part => part * part)));
        var failure = new Failure($"gives '{Cursor.Excerpt}' a quaternion that is zero or not finite")
        {
            IsFatal = false,
        };
        Faults.FailIf(!(length > 0 & length <= double.MaxValue), failure);
        return Made(Quaternion.At(parts).Map(part => part / length));
    }

    private Node[] FromYawPitchRoll(Node yaw, Node pitch, Node roll)
    {
        Node zero = Graph.Zero;
        Vector3[] turns = [new(zero, zero, yaw), new(zero, pitch, zero), new(roll, zero, zero)];
        return Made(turns.Select(Rotations.Exp).Aggregate(Rotations.Product));
    }

    // As for doubles in a record, NaN equals itself.
    private Node AreEqual(Node[] a, Node[] b)
    {
        Node areSame = Graph.All(a.Zip(b, (x, y) => x.EqualTo(y) | (Op.IsNaN.Of(x) & Op.IsNaN.Of(y))));
        return areSame | Graph.All(a.Zip(b, (x, y) => x.EqualTo(-y)));
    }
}
