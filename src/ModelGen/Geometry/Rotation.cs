using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using ModelGen.CompilerServices;

namespace ModelGen.Geometry;

/// <summary>
/// A rotation in space, as a Hamilton unit quaternion. In a state or a reading it is three fields, its local error:
/// true = mean × <see cref="Exp"/>(error).
/// </summary>
/// <remarks>
/// An attitude takes vectors from the body's frame to the world's. <c>default(Rotation)</c> is the zero quaternion,
/// which is no rotation at all and an error to use: write <see cref="Identity"/>.
/// </remarks>
public readonly struct Rotation : IEquatable<Rotation>, IFormattable
{
    internal const string ZeroMessage =
        "is the zero quaternion, which default(Rotation) leaves. For no turn, use Rotation.Identity.";

    /// <summary>Makes the rotation of a quaternion of any length, scalar part first.</summary>
    /// <exception cref="ArgumentException">The quaternion is zero, or not finite.</exception>
    [JsonConstructor]
    public Rotation(double w, double x, double y, double z)
    {
        // Scaling by a power of two is exact, and keeps the squares in range.
        double largest = Math.Max(Math.Max(Math.Abs(w), Math.Abs(x)), Math.Max(Math.Abs(y), Math.Abs(z)));
        if (!(largest > 0 && double.IsFinite(largest)))
        {
            RejectQuaternion(w, x, y, z);
        }

        int exponent = -Math.ILogB(largest);
        double scalar = Math.ScaleB(w, exponent);
        var vector = new Vector3d(Math.ScaleB(x, exponent), Math.ScaleB(y, exponent), Math.ScaleB(z, exponent));
        double length = Math.Sqrt(scalar * scalar + vector.LengthSquared);
        this = new Rotation(scalar / length, vector / length);
    }

    /// <summary>Takes the parts of a quaternion that has length 1 already.</summary>
    internal Rotation(double w, Vector3d vector)
    {
        W = w;
        X = vector.X;
        Y = vector.Y;
        Z = vector.Z;
    }

    /// <summary>No turn.</summary>
    public static Rotation Identity => new(1, Vector3d.Zero);

    /// <summary>Stands for a reading that did not come, as NaN does for a number.</summary>
    public static Rotation Missing => new(double.NaN, Vector3d.One * double.NaN);

    /// <summary>The scalar part, cos(angle / 2).</summary>
    public double W { get; }

    /// <summary>The first component of the vector part, which is the axis times sin(angle / 2).</summary>
    public double X { get; }

    /// <summary>The second component of the vector part.</summary>
    public double Y { get; }

    /// <summary>The third component of the vector part.</summary>
    public double Z { get; }

    /// <summary>The rotation that undoes this one.</summary>
    [JsonIgnore]
    public Rotation Inverse => new(W, -VectorPart);

    /// <summary>The turn about z, in [−π, π], of those that <see cref="FromYawPitchRoll"/> takes.</summary>
    /// <remarks>At a pitch of ±π/2, only the sum or the difference of yaw and roll has a meaning.</remarks>
    [JsonIgnore]
    public double Yaw => Math.IEEERemainder(HalfSum + HalfDifference, Math.Tau);

    /// <summary>The turn about y, in [−π/2, π/2].</summary>
    [JsonIgnore]
    public double Pitch
    {
        get
        {
            RequireNotZero();

            // Unlike an arcsine, this keeps its digits at ±π/2.
            double onePlusSine = (W + Y) * (W + Y) + (Z - X) * (Z - X);
            double oneMinusSine = (W - Y) * (W - Y) + (Z + X) * (Z + X);
            return Math.Atan2(2 * (W * Y - X * Z), Math.Sqrt(onePlusSine * oneMinusSine));
        }
    }

    /// <summary>The turn about x, in [−π, π].</summary>
    [JsonIgnore]
    public double Roll => Math.IEEERemainder(HalfSum - HalfDifference, Math.Tau);

    internal Vector3d VectorPart => new(X, Y, Z);

    internal bool IsZero => W == 0 && X == 0 && Y == 0 && Z == 0;

    // Half of yaw + roll, and of yaw − roll. One of them is sound even where the other is lost at a pitch of ±π/2.
    private double HalfSum => Math.Atan2(Z + X, RequireNotZero().W - Y);

    private double HalfDifference => Math.Atan2(Z - X, W + Y);

    /// <summary>Normalises a quaternion of floats.</summary>
    /// <exception cref="ArgumentException">The quaternion is zero, or not finite.</exception>
    public static explicit operator Rotation(Quaternion quaternion) =>
        new(quaternion.W, quaternion.X, quaternion.Y, quaternion.Z);

    /// <summary>Rounds to floats.</summary>
    public static explicit operator Quaternion(Rotation rotation) =>
        new((float)rotation.X, (float)rotation.Y, (float)rotation.Z, (float)rotation.W);

    /// <summary>Composes two rotations: (a × b) × v = a × (b × v), so b turns about a's own axes.</summary>
    public static Rotation operator *(Rotation a, Rotation b)
    {
        // One Newton step towards length 1 stops the rounding of many products from adding up.
        Rotation product = Product(a.RequireNotZero(), b.RequireNotZero());
        double scale = 1.5 - 0.5 * (product.W * product.W + product.VectorPart.LengthSquared);
        return new Rotation(product.W * scale, product.VectorPart * scale);
    }

    /// <summary>Rotates a vector.</summary>
    public static Vector3d operator *(Rotation rotation, Vector3d vector)
    {
        Vector3d axis = rotation.RequireNotZero().VectorPart;
        Vector3d across = 2 * axis.Cross(vector);
        return vector + rotation.W * across + axis.Cross(across);
    }

    /// <summary>Whether two are exactly the same rotation. A quaternion and its negative are.</summary>
    public static bool operator ==(Rotation a, Rotation b) => a.Equals(b);

    /// <summary>Whether two rotations differ.</summary>
    public static bool operator !=(Rotation a, Rotation b) => !a.Equals(b);

    /// <summary>The right-handed turn about a vector, by its length in radians.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Rotation Exp(Vector3d vector)
    {
        (double cos, double sinc) = ScalarMath.HalfCosSinc(vector.LengthSquared);
        return new Rotation(cos, vector * sinc);
    }

    /// <summary>Turns about z by the yaw, then about the new y by the pitch, and the new x by the roll.</summary>
    public static Rotation FromYawPitchRoll(double yaw, double pitch, double roll) =>
        Exp(new Vector3d(0, 0, yaw)) * Exp(new Vector3d(0, pitch, 0)) * Exp(new Vector3d(roll, 0, 0));

    /// <summary>The rotation that turns x, y and z into three axes, which are made perpendicular first.</summary>
    /// <param name="x">Where x goes. Its direction is kept.</param>
    /// <param name="y">Where y goes, less any part along <paramref name="x"/>. Then z goes to x × y.</param>
    /// <exception cref="ArgumentException">The two are parallel, zero, or not finite.</exception>
    public static Rotation FromAxes(Vector3d x, Vector3d y)
    {
        Vector3d z = x.Cross(y).Normalized;
        if (!double.IsFinite(z.LengthSquared))
        {
            throw new ArgumentException($"The axes {x} and {y} must be finite, and neither zero nor parallel.");
        }

        x = x.Normalized;
        y = z.Cross(x);

        // Each of these is the quaternion times four times one of its own parts. The largest has lost no digits.
        if (x.X + y.Y + z.Z >= Math.Max(x.X, Math.Max(y.Y, z.Z)))
        {
            return new Rotation(1 + x.X + y.Y + z.Z, y.Z - z.Y, z.X - x.Z, x.Y - y.X);
        }

        if (x.X >= Math.Max(y.Y, z.Z))
        {
            return new Rotation(y.Z - z.Y, 1 + x.X - y.Y - z.Z, x.Y + y.X, z.X + x.Z);
        }

        return y.Y >= z.Z
            ? new Rotation(z.X - x.Z, x.Y + y.X, 1 - x.X + y.Y - z.Z, y.Z + z.Y)
            : new Rotation(x.Y - y.X, z.X + x.Z, y.Z + z.Y, 1 - x.X - y.Y + z.Z);
    }

    /// <summary>The axis times the angle, the shorter way round: at most π long.</summary>
    public Vector3d Log() => RequireNotZero().UncheckedLog();

    /// <inheritdoc cref="op_Equality"/>
    public bool Equals(Rotation other) => Parts(1).Equals(other.Parts(1)) || Parts(1).Equals(other.Parts(-1));

    /// <inheritdoc/>
    public override bool Equals([NotNullWhen(true)] object? obj) => obj is Rotation other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode() => Parts(1).GetHashCode() ^ Parts(-1).GetHashCode();

    /// <inheritdoc/>
    public override string ToString() => ToString(null, null);

    /// <inheritdoc cref="Vector3d.ToString(string, IFormatProvider)"/>
    public string ToString(string? format, IFormatProvider? formatProvider)
    {
        string Show(double part) => part.ToString(format, CultureInfo.InvariantCulture);
        return $"(W = {Show(W)}, X = {Show(X)}, Y = {Show(Y)}, Z = {Show(Z)})";
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static Rotation Product(Rotation a, Rotation b) =>
        new(
            a.W * b.W - a.VectorPart.Dot(b.VectorPart),
            a.W * b.VectorPart + b.W * a.VectorPart + a.VectorPart.Cross(b.VectorPart)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Vector3d UncheckedLog() => VectorPart * ScalarMath.ArcRatio(W);

    [DoesNotReturn]
    private static void RejectQuaternion(double w, double x, double y, double z) =>
        throw new ArgumentException(
            FormattableString.Invariant($"The quaternion ({w}, {x}, {y}, {z}) is no rotation: ")
                + "it must be finite and not zero. For a reading that did not come, use Rotation.Missing."
        );

    private (double, double, double, double) Parts(double sign) => (sign * W, sign * X, sign * Y, sign * Z);

    private Rotation RequireNotZero() =>
        IsZero ? throw new InvalidOperationException($"The rotation {ZeroMessage}") : this;
}
