using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// A covariance that may be infinite in some directions: the limit of S Sᵀ + κ D Dᵀ as κ grows. This is the exact
/// diffuse filter of Koopman (1997), on factors.
/// </summary>
/// <param name="states">How many of its rows are the state, which methods see.</param>
/// <param name="size">How many rows it has. Those after the state's are only carried along.</param>
/// <param name="mostDraws">The most columns that a method's noise has.</param>
/// <param name="allowsDiffuse">Whether D can ever be other than 0.</param>
internal sealed class FactoredCovariance(int states, int size, int mostDraws, bool allowsDiffuse)
{
    // An exact reading makes zeros that must stay zeros, or a later one would take their residue for information. The
    // residue of a million steps, at an ulp each in quadrature, is below this share.
    private const double ExactShare = 1e-12;

    // Lengths of the columns of D stay within this factor of 1, so that a long decay or growth cannot lose them.
    private const double DiffuseRange = 1e100;

    /// <summary>S.</summary>
    public TriangularFactor Finite { get; } = new(size, Math.Max(states + mostDraws, size + 1));

    /// <summary>D, which has no rows unless it is allowed.</summary>
    public TriangularFactor Diffuse { get; } = new(allowsDiffuse ? size : 0, states);

    /// <summary>In how many directions nothing is known of the state.</summary>
    public int DiffuseRank { get; private set; }

    // Each reading that has fixed a direction has added its rounding to the others.
    private double DiffuseShare => Dense.RoundingNoise * Math.Max(1, states - DiffuseRank);

    public void Clear()
    {
        Finite.Clear();
        ClearDiffuse();
    }

    public void CopyTo(FactoredCovariance target)
    {
        Finite.CopyTo(target.Finite);
        if (DiffuseRank > 0 || target.DiffuseRank > 0)
        {
            Diffuse.CopyTo(target.Diffuse);
            target.DiffuseRank = DiffuseRank;
        }
    }

    /// <summary>Must follow any change to <see cref="Diffuse"/> from outside.</summary>
    public void CountDiffuse() => DiffuseRank = Diffuse.RankOf(states);

    /// <summary>S becomes the factor of [F S, L], for a method's Jacobians and an earlier state's S.</summary>
    /// <param name="method">It gives L.</param>
    /// <param name="jacobian">F.</param>
    /// <param name="earlier">Its first columns are those of S. The initial method has none.</param>
    public void MoveFinite(Linearization method, ColumnMatrix jacobian, ColumnMatrix? earlier)
    {
        if (earlier is { } columns)
        {
            AddMoved(Finite, jacobian, columns, firstColumn: 0, firstWeightRow: states, Residue.OfOneSum);
        }

        AddNoise(method);
        Finite.Rebuild(Residue.OfOneSum);
    }

    /// <summary>D becomes the factor of F D.</summary>
    /// <param name="jacobian">F.</param>
    /// <param name="earlier">It has the columns of an earlier state's D, if that had any.</param>
    /// <param name="firstColumn">Where those start.</param>
    public void MoveDiffuse(ColumnMatrix jacobian, ColumnMatrix? earlier, int firstColumn)
    {
        if (earlier is not { } columns)
        {
            ClearDiffuse();
            return;
        }

        AddMoved(Diffuse, jacobian, columns, firstColumn, firstWeightRow: 2 * states, Dense.RoundingNoise);
        Diffuse.Rebuild(Dense.RoundingNoise);
        CountDiffuse();
        RescaleDiffuse();
    }

    /// <summary>h P hᵀ, which is infinite along a diffuse direction.</summary>
    public double Variance(ReadOnlySpan<double> h)
    {
        ReadOnlySpan<double> slopes = Finite.Project(h, Residue.OfOneSum, out _);
        return SeesDiffuse(h) ? double.PositiveInfinity : Dense.Dot(slopes, slopes);
    }

    /// <inheritdoc cref="CovarianceForm.Absorb"/>
    public double Absorb(ReadOnlySpan<double> h, double noiseVariance, Span<double> gain)
    {
        if (SeesDiffuse(h))
        {
            // A reading that sees a diffuse direction is believed entirely along it, which uses that direction up.
            Diffuse.Condition(h, noiseVariance: 0, gain, DiffuseShare);
            Finite.ApplyGain(h, noiseVariance, gain);
            DiffuseRank--;
            return double.PositiveInfinity;
        }

        bool isExact = noiseVariance == 0;
        double share = isExact ? ExactShare : Residue.OfOneSum;
        ReadOnlySpan<double> slopes = Finite.Project(h, share, out double spread);
        double variance = noiseVariance + Dense.Dot(slopes, slopes);
        bool isTrusted = Math.Sqrt(variance) > Dense.RoundingNoise * spread && double.IsFinite(variance);
        if (!isTrusted)
        {
            return 0;
        }

        Finite.Condition(h, noiseVariance, gain, share);
        if (isExact)
        {
            // What it cancels entirely is right, and the rest is beyond its share.
            Finite.Cancelled.Clear();
        }

        return variance;
    }

    private bool SeesDiffuse(ReadOnlySpan<double> h) =>
        DiffuseRank > 0 && Diffuse.Project(h, DiffuseShare, out _).ContainsAnyExcept(0.0);

    private void ClearDiffuse()
    {
        // Rows after the state's can have diffuse directions of their own.
        if (DiffuseRank > 0 || size > states)
        {
            Diffuse.Clear();
            DiffuseRank = 0;
        }
    }

    [MethodImpl(Dense.Kernel)]
    private void AddNoise(Linearization method)
    {
        ReadOnlySpan<double> noiseJacobian = method.NoiseJacobian;
        int draws = method.Draws;
        for (int draw = 0; draw < draws; draw++)
        {
            // A linear method leaves the Ukf many columns of zeros.
            Span<double> column = default;
            for (int row = 0; row < states; row++)
            {
                double slope = noiseJacobian[row * draws + draw];
                if (slope != 0)
                {
                    column = column.IsEmpty ? Finite.NewColumn() : column;
                    column[row] = slope;
                }
            }
        }
    }

    // If there are rows after the state's, each column marks its own weight in them.
    [MethodImpl(Dense.Kernel)]
    private void AddMoved(
        TriangularFactor target,
        ColumnMatrix jacobian,
        ColumnMatrix earlier,
        int firstColumn,
        int firstWeightRow,
        double residueShare
    )
    {
        for (int i = 0; i < states; i++)
        {
            ReadOnlySpan<double> column = earlier[firstColumn + i];
            if (column[i] == 0)
            {
                continue;
            }

            Span<double> moved = target.NewColumn();
            jacobian.Multiply(column, first: i, moved, residueShare);
            if (size > states)
            {
                moved[firstWeightRow + i] = 1;
            }
        }
    }

    // Only the directions of D matter, and a power of two changes no digit.
    private void RescaleDiffuse()
    {
        for (int i = 0; i < states; i++)
        {
            Span<double> column = Diffuse.Columns[i];
            double largest = 0;
            foreach (double entry in column[..states])
            {
                largest = Math.Max(largest, Math.Abs(entry));
            }

            if (largest is (> 0 and < 1 / DiffuseRange) or > DiffuseRange)
            {
                foreach (ref double entry in column)
                {
                    entry = Math.ScaleB(entry, -Math.ILogB(largest));
                }
            }
        }
    }
}
