namespace ModelGen;

/// <summary>
/// One step on factors, in one array. Its state is <see cref="Mean"/> + <see cref="Loadings"/> c for weights c, and
/// c = <see cref="Shift"/> + <see cref="Link"/> c′ + a remainder, where c′ are the next step's weights. The remainder
/// is independent of all that follows. There is a weight for each column of S, and in a diffuse run for each of D.
/// </summary>
internal sealed class StepRecord
{
    private readonly double[] storage;
    private readonly int states;
    private readonly int weights;

    public StepRecord(int states, int weights)
    {
        this.states = states;
        this.weights = weights;
        storage = new double[Length(states, weights)];
    }

    public ColumnMatrix Loadings => new(storage, 0, states, weights);

    public ColumnMatrix Link => SquareAt(0);

    /// <summary>The triangular factor of the remainder's covariance.</summary>
    public ColumnMatrix Remainder => SquareAt(1);

    /// <summary>In a diffuse run, the remainder's diffuse directions: those that the transition forgot.</summary>
    public ColumnMatrix Forgotten => SquareAt(2);

    public Span<double> Mean => storage.AsSpan(storage.Length - weights - states, states);

    public Span<double> Shift => storage.AsSpan(storage.Length - weights);

    /// <summary>How many numbers it holds.</summary>
    public static int Length(int states, int weights)
    {
        int squares = weights > states ? 3 : 2;
        int matrices = (ColumnMatrix.Padded(states) + squares * ColumnMatrix.Padded(weights)) * weights;
        return matrices + states + weights;
    }

    private ColumnMatrix SquareAt(int index)
    {
        int start = (ColumnMatrix.Padded(states) + index * ColumnMatrix.Padded(weights)) * weights;
        return new ColumnMatrix(storage, start, weights, weights);
    }
}
