using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// A square-root filter that follows an engine's linearisations, over the state and the weights of the step before.
/// The reflections that move the state also tell how those weights depend on it, so nothing is ever inverted.
/// </summary>
internal sealed class ForwardPass
{
    // The user's moments are doubles, so a direction with less than this share of a field's standard deviation is only
    // their rounding.
    private const double LeastAdjustedShare = 1e-6;

    // Moments that are right to this share of the standard deviations are as good as a step on moments keeps them.
    private const double Agreement = 1e-11;

    private readonly KalmanEngine engine;
    private readonly int states;
    private readonly int weights;
    private readonly FactoredCovariance joint;
    private readonly ColumnMatrix jacobian;
    private readonly double[] gain;
    private readonly double[] vector;
    private readonly double[] factor;
    private readonly double[] leastPivots;

    // The engine's mean as last seen.
    private readonly double[] anchor;

    // The mean of the joint distribution. The state's is relative to the anchor, and is only the engine's rounding.
    private readonly double[] mean;

    public ForwardPass(KalmanEngine engine, int weights)
    {
        this.engine = engine;
        this.weights = weights;
        states = engine.Size;
        joint = new FactoredCovariance(states, states + weights, engine.MostDraws, IsDiffuse);
        jacobian = new ColumnMatrix(states, states);
        gain = new double[ColumnMatrix.Padded(states + weights)];
        vector = new double[ColumnMatrix.Padded(states)];
        factor = new double[states * states];
        leastPivots = new double[states];
        anchor = new double[states];
        mean = new double[states + weights];
    }

    private bool IsDiffuse => weights > states;

    /// <summary>Takes up the engine's current estimate.</summary>
    public void Start()
    {
        joint.Clear();
        engine.CopyFactorTo(factor);
        SetStateFactor(factor);
        if (engine.Diffuse is { } diffuse)
        {
            CopyBlock(diffuse.Columns, 0, 0, joint.Diffuse.Columns, 0, states, states);
            joint.CountDiffuse();
        }

        engine.Current(states).CopyTo(anchor);
        Array.Clear(mean);
    }

    /// <summary>Whether the engine's own moments have all the digits that matter, so that this pass may end.</summary>
    public bool AgreesWithEngine()
    {
        ColumnMatrix columns = joint.Finite.Columns;
        for (int row = 0; row < states; row++)
        {
            double variance = engine.Covariance(row, row);
            for (int other = 0; other <= row; other++)
            {
                double miss = -engine.Covariance(row, other);
                for (int column = 0; column <= other; column++)
                {
                    miss += columns[column][row] * columns[column][other];
                }

                if (Math.Abs(miss) > Agreement * Math.Sqrt(variance) * Math.Sqrt(engine.Covariance(other, other)))
                {
                    return false;
                }
            }

            if (Math.Abs(mean[row]) > Agreement * Math.Sqrt(variance) + Dense.RoundingNoise * Math.Abs(anchor[row]))
            {
                return false;
            }
        }

        return joint.DiffuseRank == 0;
    }

    /// <summary>Writes the state's factor into the first columns of a matrix, and zeros into the others.</summary>
    public void CopyStateFactorTo(ColumnMatrix target)
    {
        target.Entries.Clear();
        CopyBlock(joint.Finite.Columns, 0, 0, target, 0, states, states);
    }

    /// <summary>Writes how the current state depends on its weights.</summary>
    public void WriteLoadings(StepRecord current)
    {
        engine.Space.Add(anchor, mean, current.Mean);
        CopyBlock(joint.Finite.Columns, 0, 0, current.Loadings, 0, states, states);
        if (IsDiffuse)
        {
            CopyBlock(joint.Diffuse.Columns, 0, 0, current.Loadings, states, states, states);
        }
    }

    /// <summary>Records the current step, and moves through a transition to the engine's next mean.</summary>
    public void Predict(Linearization transition, StepRecord leaving)
    {
        WriteLoadings(leaving);
        Span<double> stateMean = mean.AsSpan(0, states);
        ColumnMatrix loadings = leaving.Loadings;
        bool hasDiffuse = joint.DiffuseRank > 0;
        jacobian.SetFromRows(transition.Jacobian);
        joint.MoveFinite(transition, jacobian, loadings);
        joint.MoveDiffuse(jacobian, hasDiffuse ? loadings : null, firstColumn: states);

        jacobian.Multiply(stateMean, first: 0, vector, residueShare: 0);
        Array.Clear(mean);
        vector.AsSpan(0, states).CopyTo(mean);
        engine.Next(states).CopyTo(anchor);
    }

    /// <summary>Takes in a reading that has just been applied.</summary>
    /// <param name="innovation">Its components.</param>
    /// <param name="moved">From the anchor to the mean that they were measured from, unless that is 0.</param>
    public void Absorb(Innovation innovation, ReadOnlySpan<double> moved)
    {
        for (int i = 0; i < innovation.Count; i++)
        {
            ReadOnlySpan<double> h = innovation.Row(i);
            if (!innovation.IsRedundant(i) && joint.Absorb(h, innovation.NoiseVariance(i), gain) > 0)
            {
                double fromAnchor = innovation.Residual(i) + (moved.IsEmpty ? 0 : Dense.Dot(h, moved));
                Dense.AddScaled(mean, fromAnchor - Dense.Dot(h, mean), gain);
            }
        }
    }

    /// <summary>Moves the anchor to the engine's mean after an update.</summary>
    public void FollowMean()
    {
        ReadOnlySpan<double> posterior = engine.Current(states);
        Span<double> correction = gain.AsSpan(0, states);
        engine.Space.Subtract(posterior, anchor, correction);
        Dense.AddScaled(mean.AsSpan(0, states), -1, correction);
        engine.Space.Wrap(mean);
        posterior.CopyTo(anchor);
        FollowBounds();
    }

    /// <summary>
    /// Gives the state other moments, and keeps how the step before depends on it, as a reading does.
    /// </summary>
    /// <inheritdoc cref="IKalmanObserver.OnAdjust" path="/param"/>
    public void Adjust(ReadOnlySpan<double> newMean, ReadOnlySpan<double> newFactor)
    {
        Span<double> move = gain;
        move.Clear();
        engine.Space.Subtract(newMean, anchor, move);
        newMean[..states].CopyTo(anchor);

        FindLeastPivots();
        if (!newFactor.IsEmpty)
        {
            DropUnresolvedDirections();
        }

        FollowMove(move);
        Dense.AddScaled(mean.AsSpan(states), 1, move[states..]);
        if (newFactor.IsEmpty)
        {
            return;
        }

        // Each new column is a move too. It needs only the old columns from its own place on.
        for (int column = 0; column < states; column++)
        {
            move.Clear();
            for (int row = column; row < states; row++)
            {
                move[row] = newFactor[row * states + column];
            }

            FollowMove(move);
            move.CopyTo(joint.Finite.Columns[column]);
        }

        SetStateFactor(newFactor);
    }

    /// <summary>Writes how the weights of the step before depend on those of the current one.</summary>
    public void WriteLink(StepRecord before)
    {
        mean.AsSpan(states).CopyTo(before.Shift);
        CopyBlock(joint.Finite.Columns, states, 0, before.Link, 0, weights, states);
        CopyBlock(joint.Finite.Columns, states, states, before.Remainder, 0, weights, weights);
        if (IsDiffuse)
        {
            CopyBlock(joint.Diffuse.Columns, states, 0, before.Link, states, weights, states);
            CopyBlock(joint.Diffuse.Columns, states, states, before.Forgotten, 0, weights, weights);
        }
    }

    /// <summary>Copies a block from a row and column of one matrix to the top of a column of another.</summary>
    [MethodImpl(Dense.Kernel)]
    private static void CopyBlock(
        ColumnMatrix source,
        int row,
        int column,
        ColumnMatrix target,
        int targetColumn,
        int rows,
        int columns
    )
    {
        for (int i = 0; i < columns; i++)
        {
            // A loop beats a call for so few numbers.
            ReadOnlySpan<double> entries = source[column + i].Slice(row, rows);
            Span<double> copy = target[targetColumn + i][..rows];
            for (int j = 0; j < entries.Length; j++)
            {
                copy[j] = entries[j];
            }
        }
    }

    // Where the engine has moved its mean back onto a bound, this follows it as it does an adjustment.
    private void FollowBounds()
    {
        Span<double> move = gain;
        move.Clear();
        bool isHeld = false;
        foreach (int field in engine.Space.Bounded)
        {
            if (anchor[field] == engine.Fields[field].Min || anchor[field] == engine.Fields[field].Max)
            {
                move[field] = -mean[field];
                mean[field] = 0;
                isHeld = true;
            }
        }

        if (isHeld)
        {
            FindLeastPivots();
            FollowMove(move);
            Dense.AddScaled(mean.AsSpan(states), 1, move[states..]);
        }
    }

    private void SetStateFactor(ReadOnlySpan<double> lower)
    {
        jacobian.SetFromRows(lower);
        CopyBlock(jacobian, 0, 0, joint.Finite.Columns, 0, states, states);
    }

    private void FindLeastPivots()
    {
        for (int i = 0; i < states; i++)
        {
            leastPivots[i] = LeastAdjustedShare * Math.Sqrt(joint.Finite.Columns.SquaredLength(i));
        }
    }

    // What the earlier weights have in such a direction does not depend on the state, so it moves to later columns.
    private void DropUnresolvedDirections()
    {
        TriangularFactor finite = joint.Finite;
        for (int i = 0; i < states; i++)
        {
            if (finite.HasColumn(i) && finite.Columns[i][i] <= leastPivots[i])
            {
                finite.DropPivot(i);
            }
        }
    }

    /// <summary>
    /// Turns a move of the state into the move of the earlier weights that goes with it, by forward substitution. A
    /// move in a direction with no variance tells nothing of them.
    /// </summary>
    private void FollowMove(Span<double> move)
    {
        Span<double> rest = move[..states];
        for (int i = 0; i < states; i++)
        {
            ReadOnlySpan<double> column = joint.Finite.Columns[i];
            if (column[i] > leastPivots[i] && rest[i] != 0)
            {
                double weight = rest[i] / column[i];
                Residue.SubtractScaled(rest, weight, column, Dense.RoundingNoise);
                Dense.AddScaled(move[states..], weight, column[states..]);
            }
        }
    }
}
