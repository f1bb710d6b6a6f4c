using System.Numerics;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// A lower triangle S that stands for S Sᵀ, and changes only by rotations and reflections. A column whose diagonal
/// entry is 0 is all 0, so the rank can be read off the diagonal.
/// </summary>
/// <param name="size">How many rows it has.</param>
/// <param name="mostPending">The most columns that it can be made from.</param>
internal sealed class TriangularFactor(int size, int mostPending)
{
    private readonly double[] slopes = new double[size];
    private readonly double[] cancelled = new double[ColumnMatrix.Padded(size)];
    private readonly ColumnMatrix pending = new(size, mostPending);
    private int pendingCount;

    public ColumnMatrix Columns { get; } = new(size, size);

    /// <summary>
    /// For each row, the largest term that <see cref="Condition"/> has cancelled since this was cleared.
    /// </summary>
    public Span<double> Cancelled => cancelled;

    public bool HasColumn(int column) => Columns[column][column] != 0;

    /// <summary>The rank of its first rows.</summary>
    public int RankOf(int rows)
    {
        int rank = 0;
        for (int column = 0; column < rows; column++)
        {
            rank += HasColumn(column) ? 1 : 0;
        }

        return rank;
    }

    public void Clear() => Columns.Entries.Clear();

    public void CopyTo(TriangularFactor target) => Columns.Entries.CopyTo(target.Columns.Entries);

    /// <summary>One more padded column of zeros, for the caller to fill before <see cref="Rebuild"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> NewColumn()
    {
        Span<double> column = pending[pendingCount];
        pendingCount++;
        foreach (ref Vector<double> entries in column.Vectors())
        {
            entries = Vector<double>.Zero;
        }

        return column;
    }

    /// <summary>Becomes the factor of A Aᵀ, where A has the new columns.</summary>
    /// <param name="residueShare">The share of its terms below which a sum is residue.</param>
    public void Rebuild(double residueShare)
    {
        Span<double> columns = pending.Entries[..(pendingCount * ColumnMatrix.Padded(size))];
        pendingCount = 0;
        Householder.Triangularize(columns, Columns.Entries, size, residueShare);
    }

    /// <summary>Makes a diagonal entry 0, and passes the rest of its column on to the later ones.</summary>
    public void DropPivot(int pivot)
    {
        Columns[pivot][pivot] = 0;
        for (int i = 0; i < size; i++)
        {
            Columns[i].CopyTo(NewColumn());
        }

        Rebuild(Residue.OfOneSum);
    }

    /// <summary>Finds the slopes h S of a reading of its first rows, with 0 for each that is only residue.</summary>
    /// <param name="h">The reading's slope in each of those rows.</param>
    /// <param name="residueShare">The share of its terms below which a sum is residue.</param>
    /// <param name="spread">The size of all the terms.</param>
    [MethodImpl(Dense.Kernel)]
    public ReadOnlySpan<double> Project(ReadOnlySpan<double> h, double residueShare, out double spread)
    {
        spread = 0;
        for (int column = 0; column < h.Length; column++)
        {
            ReadOnlySpan<double> entries = Columns[column][..h.Length];
            double sum = 0;
            double terms = 0;
            for (int row = column; row < entries.Length; row++)
            {
                double term = h[row] * entries[row];
                sum += term;
                terms += Math.Abs(term);
            }

            slopes[column] = Residue.Drop(sum, terms, residueShare);
            spread += terms;
        }

        return slopes.AsSpan(0, h.Length);
    }

    /// <summary>
    /// Conditions on the reading that <see cref="Project"/> was given, which must have some variance.
    /// </summary>
    /// <param name="h">That reading's slopes again.</param>
    /// <param name="noiseVariance">The variance of its noise. If that is 0, the rank falls by exactly one.</param>
    /// <param name="gain">Gets the Kalman gain, as a padded column.</param>
    /// <param name="residueShare">The share of its terms below which a sum is residue.</param>
    [MethodImpl(Dense.Kernel)]
    public void Condition(ReadOnlySpan<double> h, double noiseVariance, Span<double> gain, double residueShare)
    {
        // Rotating [√r, h S; 0, S] until h S is 0 leaves [√s, 0; k √s, S′]. Going from the last column keeps S′
        // triangular.
        int onlyRow = Dense.OnlyNonZero(h);
        double root = Math.Sqrt(noiseVariance);
        double cancelledBefore = onlyRow >= 0 ? cancelled[onlyRow] : 0;
        gain.Clear();
        for (int i = h.Length - 1; i >= 0; i--)
        {
            if (slopes[i] == 0)
            {
                continue;
            }

            Span<double> column = Columns[i];
            var rotation = new Givens(root, slopes[i]);
            double before = onlyRow > i ? column[onlyRow] : 0;
            rotation.Apply(gain, column, i, residueShare, cancelled);
            if (onlyRow > i)
            {
                // A row that is read alone has a form with no subtraction, which holds however sharp the reading is.
                column[onlyRow] = root > 0 ? before * (noiseVariance / root / rotation.Length) : 0;
                cancelled[onlyRow] = cancelledBefore;
            }

            root = rotation.Length;
        }

        foreach (ref Vector<double> entries in gain.Vectors())
        {
            entries /= root;
        }
    }

    /// <summary>Joseph's form for any gain k: S′ S′ᵀ = (I − k h) S Sᵀ (I − k h)ᵀ + r k kᵀ.</summary>
    /// <param name="h">The reading's slopes in the first rows.</param>
    /// <param name="noiseVariance">The variance r of its noise.</param>
    /// <param name="gain">The gain, as a padded column.</param>
    public void ApplyGain(ReadOnlySpan<double> h, double noiseVariance, ReadOnlySpan<double> gain)
    {
        Project(h, Residue.OfOneSum, out _);
        for (int i = 0; i < size; i++)
        {
            Span<double> column = NewColumn();
            Columns[i].CopyTo(column);
            Residue.SubtractScaled(column, i < h.Length ? slopes[i] : 0, gain, Residue.OfOneSum);
        }

        Dense.AddScaled(NewColumn(), Math.Sqrt(noiseVariance), gain);
        Rebuild(Residue.OfOneSum);
    }
}
