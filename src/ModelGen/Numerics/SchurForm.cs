using System.Numerics;

namespace ModelGen;

/// <summary>
/// A linear map x′ = F x + B u in coordinates x = Z y that make it upper triangular: y′ = T y + Z⁻¹ B u. Each block of
/// F has its own complex Schur decomposition, by the shifted QR algorithm.
/// </summary>
/// <param name="size">How many fields x has.</param>
/// <param name="inputs">How many columns B has.</param>
internal sealed class SchurForm(int size, int inputs)
{
    // An eigenvalue takes two or three sweeps, or a few dozen if it is repeated.
    private const int MostSweeps = 500;

    // The usual shift can stall on a cycle of fields, as a season is.
    private const int SweepsBetweenOddShifts = 10;

    private int rowsInReach;

    /// <summary>The order and units of the rows of <see cref="Basis"/>.</summary>
    public BlockOrder Order { get; } = new(size);

    /// <summary>T, and then the columns of Z⁻¹ B.</summary>
    public ComplexMatrix System { get; } = new(size, size + inputs);

    /// <summary>Z.</summary>
    public ComplexMatrix Basis { get; } = new(size, size);

    /// <summary>Begins with a row-major F, and with zeros for B.</summary>
    public void Begin(ReadOnlySpan<double> matrix)
    {
        Order.Find(matrix);
        System.Clear();
        Basis.Clear();
        for (int row = 0; row < size; row++)
        {
            Basis[row, row] = 1;
            for (int column = 0; column < size; column++)
            {
                System[row, column] = Order.Entry(matrix, row, column);
            }
        }
    }

    /// <summary>Sets some columns of B from a row-major matrix.</summary>
    public void SetInputs(int first, int count, ReadOnlySpan<double> matrix)
    {
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < count; column++)
            {
                System[row, size + first + column] = matrix[Order.Fields[row] * count + column] / Order.Units[row];
            }
        }
    }

    /// <summary>Makes T triangular, and returns whether that converged.</summary>
    public bool Triangularize()
    {
        for (int start = 0; start < size; start = Order.EndOf(start))
        {
            rowsInReach = Order.EndOf(start);
            ReduceToHessenberg(start, rowsInReach);
            if (!Deflate(start, rowsInReach))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The largest entry of T in the rows of one block and the columns of another.</summary>
    public double Largest(int firstRow, int firstColumn)
    {
        double largest = 0;
        for (int row = firstRow; row < Order.EndOf(firstRow); row++)
        {
            for (int column = firstColumn; column < Order.EndOf(firstColumn); column++)
            {
                largest = Math.Max(largest, SizeOf(System[row, column]));
            }
        }

        return largest;
    }

    /// <summary>Within √2 of the modulus, and much quicker.</summary>
    public static double SizeOf(Complex value) => Math.Abs(value.Real) + Math.Abs(value.Imaginary);

    /// <summary>Writes Z y by field, in the fields' own units, as its real and imaginary parts.</summary>
    public void Expand(ReadOnlySpan<Complex> coordinates, Span<double> real, Span<double> imaginary)
    {
        for (int row = 0; row < size; row++)
        {
            Complex sum = 0;
            for (int column = 0; column < size; column++)
            {
                sum += Basis[row, column] * coordinates[column];
            }

            real[Order.Fields[row]] = sum.Real * Order.Units[row];
            imaginary[Order.Fields[row]] = sum.Imaginary * Order.Units[row];
        }
    }

    private void ReduceToHessenberg(int start, int end)
    {
        for (int column = start; column < end - 2; column++)
        {
            for (int row = end - 1; row > column + 1; row--)
            {
                Annihilate(row, column);
            }
        }
    }

    private bool Deflate(int start, int end)
    {
        double negligible = Residue.Ulp * Largest(start, start);
        for (int last = end - 1, sweeps = 1; last > start; sweeps++)
        {
            int first = last;
            while (first > start && SizeOf(System[first, first - 1]) > negligible)
            {
                first--;
            }

            if (first > start)
            {
                System[first, first - 1] = 0;
            }

            if (first == last)
            {
                last--;
                sweeps = 0;
            }
            else if (sweeps == MostSweeps)
            {
                return false;
            }
            else
            {
                Complex oddShift = System[last, last] + new Complex(0.75, 0.4) * System[last, last - 1];
                Sweep(first, last, sweeps % SweepsBetweenOddShifts == 0 ? oddShift : WilkinsonShift(last));
            }
        }

        return true;
    }

    // The eigenvalue of the last two rows that is nearer to the last entry.
    private Complex WilkinsonShift(int last)
    {
        Complex product = System[last - 1, last] * System[last, last - 1];
        Complex half = (System[last - 1, last - 1] - System[last, last]) / 2;
        Complex root = Complex.Sqrt(half * half + product);
        Complex larger = SizeOf(half + root) >= SizeOf(half - root) ? half + root : half - root;
        return larger == 0 ? System[last, last] : System[last, last] - product / larger;
    }

    // The first rotation makes a bulge below the subdiagonal, and the others chase it out.
    private void Sweep(int first, int last, Complex shift)
    {
        Rotate(first, PlaneRotation.Zeroing(System[first, first] - shift, System[first + 1, first]));
        for (int row = first + 2; row <= last; row++)
        {
            Annihilate(row, row - 2);
        }
    }

    private void Annihilate(int row, int column)
    {
        if (System[row, column] != 0)
        {
            Rotate(row - 1, PlaneRotation.Zeroing(System[row - 1, column], System[row, column]));
            System[row, column] = 0;
        }
    }

    private void Rotate(int upper, PlaneRotation rotation)
    {
        System.RotateRows(upper, rotation);
        System.RotateColumns(upper, upper + 1, rowsInReach, rotation.Conjugate);
        Basis.RotateColumns(upper, upper + 1, rowsInReach, rotation.Conjugate);
    }
}
