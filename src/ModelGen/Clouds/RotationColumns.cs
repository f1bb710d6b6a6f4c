using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>The three fields of one rotation, over a block of points.</summary>
internal readonly ref struct RotationColumns
{
    private readonly Span<Vector<double>> x;
    private readonly Span<Vector<double>> y;
    private readonly Span<Vector<double>> z;

    /// <param name="columns">The columns.</param>
    /// <param name="first">The first of the three.</param>
    /// <param name="start">The block's first lane.</param>
    /// <param name="lanes">Its length.</param>
    public RotationColumns(Columns columns, int first, int start, int lanes)
    {
        x = columns[first].Slice(start, lanes).Vectors();
        y = columns[first + 1].Slice(start, lanes).Vectors();
        z = columns[first + 2].Slice(start, lanes).Vectors();
    }

    /// <summary>Copies the rotations of some particles into the first three columns of some room.</summary>
    public static RotationColumns Gather(Columns particles, int first, ReadOnlySpan<int> chosen, Columns room)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            Scans.Gather(room[axis][..chosen.Length], particles[first + axis], chosen);
        }

        return new RotationColumns(room, first: 0, start: 0, chosen.Length);
    }

    /// <summary>Writes one component of each rotation's local error about an origin.</summary>
    [MethodImpl(Dense.Kernel)]
    public void WriteErrors(Vector3d origin, int axis, Span<double> errors)
    {
        Rotation back = Rotation.Exp(-origin);
        Span<Vector<double>> results = errors.Vectors();
        for (int i = 0; i < x.Length; i++)
        {
            Quaternions error = At(i).After(back);
            Vector<double> part = axis switch
            {
                0 => error.X,
                1 => error.Y,
                _ => error.Z,
            };
            results[i] = part * LaneMath.ArcRatio(error.W);
        }
    }

    /// <summary>Replaces each rotation by its local error about an origin.</summary>
    public void ToErrors(Vector3d origin) => FromErrors(-origin);

    /// <summary>Replaces each local error about an origin by the rotation that it leads to.</summary>
    [MethodImpl(Dense.Kernel)]
    public void FromErrors(Vector3d origin)
    {
        Rotation start = Rotation.Exp(origin);
        for (int i = 0; i < x.Length; i++)
        {
            Quaternions turned = At(i).After(start);
            Vector<double> ratio = LaneMath.ArcRatio(turned.W);
            x[i] = turned.X * ratio;
            y[i] = turned.Y * ratio;
            z[i] = turned.Z * ratio;
        }
    }

    /// <summary>Writes the upper triangle of Σ weight × q qᵀ, which <see cref="RotationMean"/> takes.</summary>
    [MethodImpl(Dense.Kernel)]
    public void SumProducts(ReadOnlySpan<double> weights, Span<double> sums)
    {
        Span<Vector<double>> totals = stackalloc Vector<double>[RotationMean.Sums];
        totals.Clear();
        for (int i = 0; i < x.Length; i++)
        {
            Quaternions q = At(i);
            var weight = new Vector<double>(weights[(i * Vector<double>.Count)..]);
            totals[0] += weight * q.W * q.W;
            totals[1] += weight * q.W * q.X;
            totals[2] += weight * q.W * q.Y;
            totals[3] += weight * q.W * q.Z;
            totals[4] += weight * q.X * q.X;
            totals[5] += weight * q.X * q.Y;
            totals[6] += weight * q.X * q.Z;
            totals[7] += weight * q.Y * q.Y;
            totals[8] += weight * q.Y * q.Z;
            totals[9] += weight * q.Z * q.Z;
        }

        for (int i = 0; i < totals.Length; i++)
        {
            sums[i] = Vector.Sum(totals[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Quaternions At(int i)
    {
        Vector<double> squaredAngle = x[i] * x[i] + y[i] * y[i] + z[i] * z[i];
        Vector<double> ratio = LaneMath.HalfSinc(squaredAngle);
        return new Quaternions(LaneMath.HalfCos(squaredAngle), x[i] * ratio, y[i] * ratio, z[i] * ratio);
    }

    private readonly record struct Quaternions(Vector<double> W, Vector<double> X, Vector<double> Y, Vector<double> Z)
    {
        /// <summary>The product first × this, in each lane.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Quaternions After(Rotation first) =>
            new(
                first.W * W - first.X * X - first.Y * Y - first.Z * Z,
                first.W * X + first.X * W + first.Y * Z - first.Z * Y,
                first.W * Y + first.Y * W + first.Z * X - first.X * Z,
                first.W * Z + first.Z * W + first.X * Y - first.Y * X
            );
    }
}
