using System.ComponentModel;
using System.Runtime.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen.CompilerServices;

/// <summary>A rotation among the fields of a state or a reading, where it is kept as its rotation vector.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class RotationFields
{
    /// <summary>The fields of a rotation that the user has given.</summary>
    /// <param name="rotation">The rotation.</param>
    /// <param name="name">Its path, such as <c>Pose.Q</c>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3d Of(Rotation rotation, string name)
    {
        if (rotation.IsZero)
        {
            RejectZero(name);
        }

        return rotation.UncheckedLog();
    }

    /// <summary>The rotation with the parts that generated code has computed, which have length 1 or are NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Rotation FromParts(double w, double x, double y, double z) => new(w, new Vector3d(x, y, z));

    /// <summary>The rotation with three fields.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Rotation Build(double x, double y, double z) => Rotation.Exp(new Vector3d(x, y, z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Vector3d Read(ReadOnlySpan<double> fields, int first) =>
        new(fields[first], fields[first + 1], fields[first + 2]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void Write(Vector3d vector, Span<double> fields, int first)
    {
        fields[first] = vector.X;
        fields[first + 1] = vector.Y;
        fields[first + 2] = vector.Z;
    }

    /// <summary>Log(Exp(point) × Exp(error)).</summary>
    [MethodImpl(Dense.Kernel)]
    internal static Vector3d Turn(Vector3d point, Vector3d error) =>
        error == default ? point : Rotation.Product(Rotation.Exp(point), Rotation.Exp(error)).UncheckedLog();

    /// <summary>The local error that turns one rotation into another: exactly 0 if they are the same.</summary>
    internal static Vector3d Between(Vector3d from, Vector3d to) => from == to ? from - to : Turn(-from, to);

    /// <summary>The same rotation as a vector, with the whole turns that bring it nearest to another.</summary>
    internal static Vector3d Nearest(Vector3d vector, Vector3d expected)
    {
        // A vector that is only rounding has no axis of its own.
        double angle = vector.Length;
        Vector3d axis = angle > Dense.InputTolerance ? vector / angle : expected.Normalized;
        double turns = Math.Round((axis.Dot(expected) - angle) / Math.Tau);
        return Math.Abs(turns) > 0 ? vector + axis * (turns * Math.Tau) : vector;
    }

    private static void RejectZero(string name) => throw new ArgumentException($"'{name}' {Rotation.ZeroMessage}");
}
