using MathNet.Numerics.LinearAlgebra;
using ModelGen.Geometry;

namespace ModelGen.Tests;

/// <summary>What the tests of rotations share.</summary>
internal static class Turns
{
    public static Vector3d Slant { get; } = new(2.0 / 7, -3.0 / 7, 6.0 / 7);

    public static Matrix<double> Eye => Matrix<double>.Build.DenseIdentity(3);

    /// <summary>Evenly over all rotations.</summary>
    public static Rotation Any(Noise noise) =>
        new(noise.Normal(0, 1), noise.Normal(0, 1), noise.Normal(0, 1), noise.Normal(0, 1));

    public static Vector3d Error(Rotation mean, Rotation truth) => (mean.Inverse * truth).Log();

    public static double Apart(Rotation a, Rotation b) => Error(a, b).Length;

    public static Rotation Negated(Rotation q) => new(-q.W, -q.X, -q.Y, -q.Z);

    public static double[] Parts(Vector3d v) => [v.X, v.Y, v.Z];

    public static Vector3d At(Vector<double> numbers, int first) =>
        new(numbers[first], numbers[first + 1], numbers[first + 2]);

    public static Matrix<double> Skew(Vector3d v) =>
        Matrix<double>.Build.DenseOfRowArrays([0, -v.Z, v.Y], [v.Z, 0, -v.X], [-v.Y, v.X, 0]);

    /// <summary>Rodrigues' formula.</summary>
    public static Matrix<double> MatrixOf(Vector3d turn)
    {
        Matrix<double> axis = Skew(turn.Normalized);
        return Eye + Math.Sin(turn.Length) * axis + (1 - Math.Cos(turn.Length)) * axis * axis;
    }

    /// <summary>The right Jacobian: Exp(u + du) = Exp(u) × Exp(J du).</summary>
    public static Matrix<double> RightJacobian(Vector3d turn)
    {
        double angle = turn.Length;
        Matrix<double> axis = Skew(turn.Normalized);
        return Eye - (1 - Math.Cos(angle)) / angle * axis + (1 - Math.Sin(angle) / angle) * axis * axis;
    }
}
