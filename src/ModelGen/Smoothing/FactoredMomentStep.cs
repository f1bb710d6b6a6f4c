namespace ModelGen;

/// <summary>
/// Smooths the covariance of a step that was recorded as moments, when later readings shrink it so far that subtracting
/// would lose its digits. It works on factors, and only adds squares.
/// </summary>
internal sealed class FactoredMomentStep(MomentRecord layout, int laterColumns)
{
    private readonly int states = layout.States;
    private readonly double[] covariance = new double[layout.States * layout.States];
    private readonly double[] factor = new double[layout.States * layout.States];
    private readonly ColumnMatrix filtered = new(layout.States, layout.States);
    private readonly ColumnMatrix jacobian = new(layout.States, layout.States);
    private readonly double[] move = new double[layout.States];

    // Over the next state, and then this one.
    private readonly TriangularFactor joint = new(2 * layout.States, layout.States + layout.MostDraws);
    private readonly TriangularFactor smoothed = new(layout.States, layout.States + laterColumns);

    /// <summary>Gives the first columns of a matrix a factor of a covariance, and the others zeros.</summary>
    public void Factor(ReadOnlySpan<double> packed, ColumnMatrix columns)
    {
        Dense.Unpack(covariance, packed, states);
        Cholesky.Factor(factor, covariance, states);
        filtered.SetFromRows(factor);
        columns.Entries[filtered.Entries.Length..].Clear();
        filtered.Entries.CopyTo(columns.Entries);
    }

    /// <summary>Turns a factor of the next step's smoothed covariance into one of this step's, in place.</summary>
    public void MoveBack(Span<double> record, int draws, ColumnMatrix later)
    {
        FactorJoint(record, draws);
        for (int column = 0; column < later.Columns; column++)
        {
            later[column][..states].CopyTo(move);
            FollowMove(smoothed.NewColumn()[..states]);
        }

        for (int column = states; column < 2 * states; column++)
        {
            joint.Columns[column].Slice(states, states).CopyTo(smoothed.NewColumn());
        }

        smoothed.Rebuild(Residue.OfOneSum);
        later.Entries.Clear();
        smoothed.Columns.Entries.CopyTo(later.Entries);
    }

    // The triangle of [F S, L; S, 0].
    private void FactorJoint(Span<double> record, int draws)
    {
        Factor(layout.Filtered(record)[states..], filtered);
        jacobian.SetFromRows(layout.Jacobian(record));
        for (int i = 0; i < states; i++)
        {
            Span<double> column = joint.NewColumn();
            jacobian.Multiply(filtered[i], first: i, column, Residue.OfOneSum);
            filtered[i][..states].CopyTo(column[states..]);
        }

        ReadOnlySpan<double> noiseJacobian = layout.NoiseJacobian(record, draws);
        for (int draw = 0; draw < draws; draw++)
        {
            Span<double> column = joint.NewColumn();
            for (int row = 0; row < states; row++)
            {
                column[row] = noiseJacobian[row * draws + draw];
            }
        }

        joint.Rebuild(Residue.OfOneSum);
    }

    // The move of this state that goes with one of the next, by forward substitution.
    private void FollowMove(Span<double> earlier)
    {
        for (int i = 0; i < states; i++)
        {
            ReadOnlySpan<double> column = joint.Columns[i];
            if (column[i] != 0 && move[i] != 0)
            {
                double weight = move[i] / column[i];
                Residue.SubtractScaled(move, weight, column, Residue.OfOneSum);
                Residue.SubtractScaled(earlier, -weight, column[states..], Residue.OfOneSum);
            }
        }
    }
}
