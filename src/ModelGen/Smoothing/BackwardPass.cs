using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// The distribution of one step's weights given all readings, which moves back a step at a time. It only adds squares,
/// so no variance is found by subtraction.
/// </summary>
internal sealed class BackwardPass(FieldDescription[] fields, int weights)
{
    private readonly int states = fields.Length;
    private readonly FieldSpace space = new(fields);
    private readonly double[] mean = new double[weights];
    private readonly double[] product = new double[ColumnMatrix.Padded(weights)];
    private readonly ColumnMatrix stateFactor = new(fields.Length, weights);
    private readonly ColumnMatrix stateDirections = new(fields.Length, weights);
    private readonly TriangularFactor finite = new(weights, 2 * weights);
    private readonly TriangularFactor? diffuse = weights > fields.Length ? new(weights, 2 * weights) : null;

    /// <summary>A factor of the state's smoothed covariance, at the step to which that was last moved.</summary>
    public ColumnMatrix StateFactor => stateFactor;

    /// <summary>Starts at the current step, whose weights no reading has seen: they are standard normal.</summary>
    public void Start()
    {
        Array.Clear(mean);
        diffuse?.Clear();
        finite.Clear();
        for (int i = 0; i < states; i++)
        {
            finite.Columns[i][i] = 1;
        }
    }

    /// <summary>Takes up the mean at a step that has been smoothed on moments, and so has no diffuse weights.</summary>
    public void ResumeMean(StepRecord step, ReadOnlySpan<double> smoothed)
    {
        Array.Clear(mean);
        diffuse?.Clear();
        space.Subtract(smoothed, step.Mean, mean);
        Whiten(step, mean);
    }

    /// <summary>The same for the covariance, from the <see cref="StateFactor"/>.</summary>
    public void ResumeCovariance(StepRecord step)
    {
        for (int i = 0; i < weights; i++)
        {
            Span<double> column = finite.NewColumn();
            stateFactor[i][..states].CopyTo(column);
            Whiten(step, column);
        }

        finite.Rebuild(Residue.OfOneSum);
    }

    /// <summary>Moves the mean back to a step from the one after it, and writes that step's smoothed mean.</summary>
    public void MoveMeanTo(StepRecord step, Span<double> smoothed)
    {
        step.Link.Multiply(mean, first: 0, product, residueShare: 0);
        step.Shift.CopyTo(mean);
        Dense.AddScaled(mean, 1, product);

        step.Loadings.Multiply(mean, first: 0, product, residueShare: 0);
        space.Add(step.Mean, product, smoothed);
        if (diffuse is not null)
        {
            MoveBack(diffuse, step.Link, step.Forgotten, Dense.RoundingNoise);
            MarkUninformedMeans(step, diffuse, smoothed);
        }
    }

    /// <summary>The same for the covariance, at a step whose mean has been written.</summary>
    public void MoveCovarianceTo(StepRecord step, Span<double> smoothed)
    {
        MoveBack(finite, step.Link, step.Remainder, Residue.OfOneSum);
        Load(step, finite, Residue.OfOneSum, stateFactor);
        WriteCovariance(smoothed[states..]);
        for (int field = 0; field < states; field++)
        {
            for (int other = 0; other < states && double.IsNaN(smoothed[field]); other++)
            {
                double covariance = other == field ? double.PositiveInfinity : double.NaN;
                smoothed[states + Dense.PackedIndex(field, other, states)] = covariance;
            }
        }
    }

    /// <summary>Writes the upper triangle of the covariance that has the <see cref="StateFactor"/>.</summary>
    public void WriteCovariance(Span<double> packed) => stateFactor.WriteGram(packed, scratch: product);

    /// <summary>Turns a move of the state into its weights, by forward substitution.</summary>
    private void Whiten(StepRecord step, Span<double> move)
    {
        ColumnMatrix loadings = step.Loadings;
        for (int i = 0; i < states; i++)
        {
            ReadOnlySpan<double> column = loadings[i];
            move[i] = column[i] == 0 ? 0 : move[i] / column[i];
            Residue.SubtractScaled(move[(i + 1)..states], move[i], column[(i + 1)..], Residue.OfOneSum);
        }
    }

    // U Uᵀ = B Bᵀ + A U′ (A U′)ᵀ, for the link A and the remainder B.
    [MethodImpl(Dense.Kernel)]
    private void MoveBack(TriangularFactor factor, ColumnMatrix link, ColumnMatrix remainder, double residueShare)
    {
        for (int i = 0; i < weights; i++)
        {
            if (remainder[i][i] != 0)
            {
                remainder[i].CopyTo(factor.NewColumn());
            }

            if (factor.HasColumn(i))
            {
                link.Multiply(factor.Columns[i], first: i, factor.NewColumn(), residueShare);
            }
        }

        factor.Rebuild(residueShare);
    }

    private void MarkUninformedMeans(StepRecord step, TriangularFactor directions, Span<double> smoothed)
    {
        if (directions.RankOf(weights) == 0)
        {
            return;
        }

        Load(step, directions, Dense.RoundingNoise, stateDirections);
        for (int field = 0; field < states; field++)
        {
            if (stateDirections.SquaredLength(field) > 0)
            {
                smoothed[field] = double.NaN;
            }
        }
    }

    /// <summary>Turns a factor of the weights into one of the state.</summary>
    private void Load(StepRecord step, TriangularFactor factor, double residueShare, ColumnMatrix ofState)
    {
        ColumnMatrix loadings = step.Loadings;
        for (int i = 0; i < weights; i++)
        {
            loadings.Multiply(factor.Columns[i], first: i, ofState[i], residueShare);
        }
    }
}
