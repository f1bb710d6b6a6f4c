using System.Numerics;

namespace ModelGen;

/// <summary>An eigenvalue that leaves a transition with no stationary distribution.</summary>
/// <param name="Field">The first of the fields that it belongs to.</param>
/// <param name="Modulus">Exactly 1 for a unit root.</param>
internal readonly record struct UnstableRoot(int Field, double Modulus);

/// <summary>Tells which eigenvalues of a transition lie on the unit circle, and sets their directions apart.</summary>
internal sealed class UnitRoots(SchurForm form, int size)
{
    // Rounding splits a root that is repeated m times by about ε^(1/m), which is within this up to ten times.
    private const double WidestSplit = 0.05;

    // A point on the way to the circle, where no other root is likely to be.
    private const double PartOfTheWay = 0.618;

    // A direction's zeros must be exact, or a reading of a stationary field would seem to inform it.
    private const double ResidueShare = 1e-12;

    private readonly bool[] isUnit = new bool[size];
    private readonly Complex[] solution = new Complex[size];

    public int Count { get; private set; }

    public bool this[int root] => isUnit[root];

    /// <summary>Classifies the eigenvalues, and gives the largest that is not inside the circle, if there is one.</summary>
    public UnstableRoot? Find()
    {
        UnstableRoot? worst = null;
        for (int start = 0; start < size; start = form.Order.EndOf(start))
        {
            for (int root = start; root < form.Order.EndOf(start); root++)
            {
                isUnit[root] = IsOnCircle(form.System[root, root], start);
                double modulus = isUnit[root] ? 1 : form.System[root, root].Magnitude;
                if (modulus >= (worst?.Modulus ?? 1))
                {
                    worst = new UnstableRoot(form.Order.Fields[start], modulus);
                }
            }
        }

        Count = isUnit.AsSpan().Count(true);
        return worst;
    }

    /// <summary>
    /// Changes coordinates so that the unit roots feed no other. Their columns of Z then span all that they reach, and
    /// their rows are cleared, which leaves a stable system. Unlike rotations, this mixes no block's units with another's.
    /// </summary>
    public void Separate()
    {
        DropResidue();
        for (int unit = 0; unit < size; unit++)
        {
            for (int stable = unit - 1; stable >= 0 && isUnit[unit]; stable--)
            {
                if (!isUnit[stable] && form.System[stable, unit] != 0)
                {
                    Eliminate(stable, unit);
                }
            }
        }

        for (int unit = 0; unit < size; unit++)
        {
            if (isUnit[unit])
            {
                form.System.Row(unit).Clear();
            }
        }
    }

    private static void Add(ref Complex sum, Complex term)
    {
        sum += term;
        DropBelow(ref sum, SchurForm.SizeOf(term));
    }

    private static void DropBelow(ref Complex entry, double terms) =>
        entry = SchurForm.SizeOf(entry) < ResidueShare * terms ? 0 : entry;

    // It is on the circle if rounding the block's entries could move it there. A fixed margin would miss a repeated root,
    // or take one that is merely close.
    private bool IsOnCircle(Complex root, int start)
    {
        double modulus = root.Magnitude;
        if (Math.Abs(modulus - 1) > WidestSplit)
        {
            return false;
        }

        Complex nearest = root / modulus;
        return CouldBeRoot(nearest, start) && CouldBeRoot(root + PartOfTheWay * (nearest - root), start);
    }

    // Whether T − z I is singular to within rounding, by a solution whose right side is chosen to make it grow.
    private bool CouldBeRoot(Complex z, int start)
    {
        int end = form.Order.EndOf(start);
        double rounding = Residue.OfOneSum * (end - start) * form.Largest(start, start);
        for (int row = end - 1; row >= start; row--)
        {
            Complex sum = 0;
            for (int column = row + 1; column < end; column++)
            {
                sum += form.System[row, column] * solution[column];
            }

            Complex rightSide = sum == 0 ? 1 : sum + sum / sum.Magnitude;
            Complex pivot = z - form.System[row, row];
            if (pivot.Magnitude <= rounding * rightSide.Magnitude)
            {
                return true;
            }

            solution[row] = rightSide / pivot;
        }

        return false;
    }

    private void DropResidue()
    {
        BlockOrder order = form.Order;
        for (int top = 0; top < size; top = order.EndOf(top))
        {
            for (int left = top; left < size; left = order.EndOf(left))
            {
                double largest = form.Largest(top, left);
                for (int row = top; row < order.EndOf(top); row++)
                {
                    for (int column = left; column < order.EndOf(left); column++)
                    {
                        DropBelow(ref form.System[row, column], isUnit[column] ? largest : 0);
                        DropBelow(ref form.Basis[row, column], 1);
                    }
                }
            }
        }
    }

    private void Eliminate(int stable, int unit)
    {
        ComplexMatrix system = form.System;
        Complex multiple = system[stable, unit] / (system[unit, unit] - system[stable, stable]);
        for (int row = 0; row < size; row++)
        {
            Add(ref system[row, unit], multiple * system[row, stable]);
            Add(ref form.Basis[row, unit], multiple * form.Basis[row, stable]);
        }

        Span<Complex> changed = system.Row(stable);
        for (int column = unit + 1; column < changed.Length; column++)
        {
            Add(ref changed[column], -multiple * system[unit, column]);
        }

        system[stable, unit] = 0;
    }
}
