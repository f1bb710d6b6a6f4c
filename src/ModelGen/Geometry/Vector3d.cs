using System.Globalization;
using System.Numerics;
using System.Text.Json.Serialization;

namespace ModelGen.Geometry;

/// <summary>A vector of three doubles. The compiler reads its members as it does a model's own arithmetic.</summary>
/// <param name="X">The first component.</param>
/// <param name="Y">The second component.</param>
/// <param name="Z">The third component.</param>
public record struct Vector3d(double X, double Y, double Z) : IFormattable
{
    /// <summary>(0, 0, 0).</summary>
    public static Vector3d Zero => default;

    /// <summary>(1, 1, 1).</summary>
    public static Vector3d One => new(1, 1, 1);

    /// <summary>(1, 0, 0).</summary>
    public static Vector3d UnitX => new(1, 0, 0);

    /// <summary>(0, 1, 0).</summary>
    public static Vector3d UnitY => new(0, 1, 0);

    /// <summary>(0, 0, 1).</summary>
    public static Vector3d UnitZ => new(0, 0, 1);

    /// <summary>The Euclidean length.</summary>
    [JsonIgnore]
    public readonly double Length => Math.Sqrt(LengthSquared);

    /// <summary>The square of the length.</summary>
    [JsonIgnore]
    public readonly double LengthSquared => Dot(this, this);

    /// <summary>The same direction with length 1. That of <see cref="Zero"/> is NaN.</summary>
    [JsonIgnore]
    public readonly Vector3d Normalized => this * (1 / Length);

    /// <summary>Widens a vector of floats.</summary>
    public static implicit operator Vector3d(Vector3 vector) => new(vector.X, vector.Y, vector.Z);

    /// <summary>Rounds to floats.</summary>
    public static explicit operator Vector3(Vector3d vector) => new((float)vector.X, (float)vector.Y, (float)vector.Z);

    /// <summary>The sum.</summary>
    public static Vector3d operator +(Vector3d a, Vector3d b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    /// <summary>The difference.</summary>
    public static Vector3d operator -(Vector3d a, Vector3d b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    /// <summary>The opposite vector.</summary>
    public static Vector3d operator -(Vector3d vector) => new(-vector.X, -vector.Y, -vector.Z);

    /// <summary>The product, component by component.</summary>
    public static Vector3d operator *(Vector3d a, Vector3d b) => new(a.X * b.X, a.Y * b.Y, a.Z * b.Z);

    /// <summary>Scales a vector.</summary>
    public static Vector3d operator *(Vector3d vector, double scale) =>
        new(vector.X * scale, vector.Y * scale, vector.Z * scale);

    /// <summary>Scales a vector.</summary>
    public static Vector3d operator *(double scale, Vector3d vector) => vector * scale;

    /// <summary>The quotient, component by component.</summary>
    public static Vector3d operator /(Vector3d a, Vector3d b) => new(a.X / b.X, a.Y / b.Y, a.Z / b.Z);

    /// <summary>Divides each component.</summary>
    public static Vector3d operator /(Vector3d vector, double divisor) =>
        new(vector.X / divisor, vector.Y / divisor, vector.Z / divisor);

    /// <summary>The scalar product.</summary>
    public static double Dot(Vector3d a, Vector3d b) => a.X * b.X + a.Y * b.Y + a.Z * b.Z;

    /// <summary>The right-handed vector product: X × Y = Z.</summary>
    public static Vector3d Cross(Vector3d a, Vector3d b) =>
        new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    /// <summary>The distance between two points.</summary>
    public static double Distance(Vector3d a, Vector3d b) => (a - b).Length;

    /// <inheritdoc cref="Dot(Vector3d, Vector3d)"/>
    public readonly double Dot(Vector3d other) => Dot(this, other);

    /// <inheritdoc cref="Cross(Vector3d, Vector3d)"/>
    public readonly Vector3d Cross(Vector3d other) => Cross(this, other);

    /// <inheritdoc/>
    public override readonly string ToString() => ToString(null, null);

    /// <summary>The components, each in a format of <see langword="double"/>.</summary>
    /// <param name="format">Such as <c>F3</c>.</param>
    /// <param name="formatProvider">Not used, since a decimal comma would blur where a component ends.</param>
    public readonly string ToString(string? format, IFormatProvider? formatProvider)
    {
        string Show(double part) => part.ToString(format, CultureInfo.InvariantCulture);
        return $"({Show(X)}, {Show(Y)}, {Show(Z)})";
    }
}
