using System.Numerics;

namespace ModelGen;

/// <summary>
/// Solves x = F x + r and P = F P Fᵀ + L Lᵀ for a stable F in Schur form, whose inputs are L and then r. P comes as a
/// factor, by Hammarling's method (1982), so it is never indefinite and keeps its small directions near a unit root.
/// </summary>
internal sealed class StationaryMoments(SchurForm form, int size, int draws)
{
    private readonly Complex[] column = new Complex[size];
    private readonly double[] imaginary = new double[size];

    /// <summary>The real lower factor of P.</summary>
    public TriangularFactor Factor { get; } = new(size, 2 * size);

    private ComplexMatrix System => form.System;

    public void SolveMean(Span<double> mean)
    {
        for (int row = size - 1; row >= 0; row--)
        {
            column[row] = (System[row, size + draws] + Later(row, size)) / (1 - System[row, row]);
        }

        form.Expand(column, mean, imaginary);
    }

    /// <summary>Finds the factor, and uses up L.</summary>
    public void SolveCovariance()
    {
        for (int last = size - 1; last >= 0 && draws > 0; last--)
        {
            Gather(last);
            if (System[last, size] != 0)
            {
                SolveColumn(last);

                // P is real, so it is the sum of the squares of both parts.
                form.Expand(column, Factor.NewColumn(), Factor.NewColumn());
            }
        }

        Factor.Rebuild(Residue.OfOneSum);
    }

    // Rotates the draws until only the first reaches a row.
    private void Gather(int row)
    {
        for (int draw = size + 1; draw < size + draws; draw++)
        {
            if (System[row, draw] != 0)
            {
                System.RotateColumns(size, draw, row + 1, PlaneRotation.Zeroing(System[row, size], System[row, draw]));
            }
        }
    }

    // The last row is an autoregression of its own. What it leaves unexplained in the earlier ones takes its draw's place.
    private void SolveColumn(int last)
    {
        Complex root = System[last, last];
        Complex conjugate = Complex.Conjugate(root);
        double fresh = Math.Sqrt((1 - root.Real) * (1 + root.Real) - root.Imaginary * root.Imaginary);
        Array.Clear(column);
        column[last] = System[last, size] / fresh;
        for (int row = last - 1; row >= 0; row--)
        {
            ref Complex noise = ref System[row, size];
            Complex later = Later(row, last + 1);
            column[row] = (conjugate * later + fresh * noise) / (1 - conjugate * System[row, row]);
            Complex moved = later + System[row, row] * column[row];
            noise = fresh * moved - root * noise;
        }
    }

    // A row of T times the column, beyond the diagonal.
    private Complex Later(int row, int end)
    {
        Complex sum = 0;
        for (int i = row + 1; i < end; i++)
        {
            sum += System[row, i] * column[i];
        }

        return sum;
    }
}
