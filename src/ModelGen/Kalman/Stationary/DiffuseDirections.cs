using System.Numerics;

namespace ModelGen;

/// <summary>Real directions that span those of a transition's unit roots, which come as complex ones.</summary>
internal sealed class DiffuseDirections(int size)
{
    private const double ResidueShare = 1e-12;

    // The real and imaginary part of each, a row apiece. Only half of those are independent.
    private readonly double[] parts = new double[2 * size * size];
    private readonly double[] largest = new double[size];
    private readonly Complex[] coordinates = new Complex[size];

    /// <summary>Gives one row for each unit root.</summary>
    public ReadOnlySpan<double> Find(SchurForm form, UnitRoots roots)
    {
        int count = 0;
        for (int root = 0; root < size; root++)
        {
            if (roots[root])
            {
                Array.Clear(coordinates);
                coordinates[root] = 1;
                form.Expand(coordinates, Row(count), Row(count + 1));
                count += 2;
            }
        }

        Array.Clear(largest);
        for (int at = 0; at < count * size; at++)
        {
            largest[at % size] = Math.Max(largest[at % size], Math.Abs(parts[at]));
        }

        for (int done = 0; done < roots.Count; done++)
        {
            Pivot(done, count);
        }

        return parts.AsSpan(0, roots.Count * size);
    }

    private Span<double> Row(int row) => parts.AsSpan(row * size, size);

    // A step of Gauss–Jordan elimination, on the entry that is largest for its field.
    private void Pivot(int done, int count)
    {
        int best = done * size;
        double bestShare = 0;
        for (int at = done * size; at < count * size; at++)
        {
            double share = Math.Abs(parts[at]) / largest[at % size];
            if (share > bestShare)
            {
                best = at;
                bestShare = share;
            }
        }

        Span<double> pivot = Row(done);
        Span<double> chosen = Row(best / size);
        for (int i = 0; i < size; i++)
        {
            (pivot[i], chosen[i]) = (chosen[i], pivot[i]);
        }

        int field = best % size;
        for (int row = 0; row < count; row++)
        {
            if (row != done)
            {
                Residue.SubtractScaled(Row(row), Row(row)[field] / pivot[field], pivot, ResidueShare);
            }
        }
    }
}
