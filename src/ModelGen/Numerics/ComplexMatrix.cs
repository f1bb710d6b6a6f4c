using System.Numerics;

namespace ModelGen;

/// <summary>A row-major matrix of complex numbers, which changes by plane rotations.</summary>
internal sealed class ComplexMatrix(int rows, int columns)
{
    private readonly Complex[] entries = new Complex[rows * columns];

    public ref Complex this[int row, int column] => ref entries[row * columns + column];

    public Span<Complex> Row(int row) => entries.AsSpan(row * columns, columns);

    public void Clear() => Array.Clear(entries);

    /// <summary>Multiplies from the left by a rotation of a row and the next.</summary>
    public void RotateRows(int upper, PlaneRotation rotation)
    {
        Span<Complex> first = Row(upper);
        Span<Complex> second = Row(upper + 1);
        for (int column = 0; column < first.Length; column++)
        {
            rotation.Apply(ref first[column], ref second[column]);
        }
    }

    /// <summary>Applies a rotation to two columns of the first rows.</summary>
    public void RotateColumns(int first, int second, int rowCount, PlaneRotation rotation)
    {
        for (int row = 0; row < rowCount; row++)
        {
            rotation.Apply(ref this[row, first], ref this[row, second]);
        }
    }
}

/// <summary>The unitary matrix [c, s; −s̄, c].</summary>
internal readonly record struct PlaneRotation(double Cos, Complex Sin)
{
    public PlaneRotation Conjugate => new(Cos, Complex.Conjugate(Sin));

    /// <summary>The one that turns two numbers, of which the second is not 0, into one number and 0.</summary>
    public static PlaneRotation Zeroing(Complex kept, Complex removed)
    {
        double size = kept.Magnitude;
        double length = double.Hypot(size, removed.Magnitude);
        return size == 0 ? new(0, 1) : new(size / length, kept / size * Complex.Conjugate(removed) / length);
    }

    public void Apply(ref Complex first, ref Complex second) =>
        (first, second) = (Cos * first + Sin * second, Cos * second - Complex.Conjugate(Sin) * first);
}
