using MathNet.Numerics.LinearAlgebra;
using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks.Rivals;

/// <summary>Kalman filters as they are written on Math.NET Numerics, with its managed provider.</summary>
internal static class MathNetFilters
{
    private static readonly MatrixBuilder<double> Matrices = Matrix<double>.Build;
    private static readonly VectorBuilder<double> Vectors = Vector<double>.Build;

    public static double ConstantVelocity()
    {
        Vector<double> x = Vectors.Dense([150, 20, 0, 10]);
        Matrix<double> p = Matrices.DenseIdentity(4),
            h = Matrices.DenseIdentity(2, 4),
            r = 0.25 * Matrices.DenseIdentity(2);
        Matrix<double> f = Matrices.DenseIdentity(4),
            g = Matrices.Dense(4, 2);
        foreach (ConstantVelocity.Fix fix in Fixes.AsSpan(0, Steps))
        {
            f[0, 2] = f[1, 3] = g[2, 0] = g[3, 1] = TimeStep;
            g[0, 0] = g[1, 1] = TimeStep * TimeStep / 2;
            (x, p) = Update(
                f * x,
                (f * p).TransposeAndMultiply(f) + 4 * g.TransposeAndMultiply(g),
                Vectors.Dense([fix.X, fix.Y]),
                h,
                r
            );
        }

        return x[0];
    }

    public static double Dense()
    {
        Matrix<double> a = Matrices.DenseOfArray(Coupling),
            h = Matrices.DenseOfArray(View),
            r = Matrices.DenseIdentity(Dense30.Readings);
        Matrix<double> identity = Matrices.DenseIdentity(Dense30.States),
            p = identity,
            q = 0.01 * identity;
        Vector<double> x = Vectors.Dense(Dense30.States);
        foreach (double[] reading in DenseReadings)
        {
            Vector<double> drive = (a * x).PointwiseTanh();
            Matrix<double> f =
                identity + Matrices.DiagonalOfDiagonalVector(TimeStep * (1 - drive.PointwiseMultiply(drive))) * a;
            (x, p) = Update(x + TimeStep * drive, (f * p).TransposeAndMultiply(f) + q, Vectors.Dense(reading), h, r);
        }

        return x[0];
    }

    private static (Vector<double>, Matrix<double>) Update(
        Vector<double> x,
        Matrix<double> p,
        Vector<double> z,
        Matrix<double> h,
        Matrix<double> r
    )
    {
        Matrix<double> cross = p.TransposeAndMultiply(h),
            gain = cross * (h * cross + r).Inverse(),
            next = p - gain.TransposeAndMultiply(cross);
        return (x + gain * (z - h * x), 0.5 * (next + next.Transpose()));
    }
}
