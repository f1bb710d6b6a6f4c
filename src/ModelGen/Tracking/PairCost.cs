namespace ModelGen.Tracking;

/// <summary>Your own cost of pairing a track with a reading inside its gate, in place of the likelihood.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
/// <typeparam name="TReading">The sensor's reading.</typeparam>
public sealed class PairCost<TState, TReading>
{
    /// <summary>Creates a cost. Keep it from frame to frame, since this allocates.</summary>
    /// <param name="cost">The cost, from the track's mean. One that is NaN or infinite forbids the pair.</param>
    /// <param name="unpaired">
    /// The cost of leaving a track with no reading, so no dearer pair is made. By default it is infinite: the tracker
    /// makes as many pairs as it can, and takes the cheapest way to do so.
    /// </param>
    public PairCost(Func<TState, TReading, double> cost, double unpaired = double.PositiveInfinity)
    {
        ArgumentNullException.ThrowIfNull(cost);
        if (double.IsNaN(unpaired) || double.IsNegativeInfinity(unpaired))
        {
            throw new ArgumentOutOfRangeException(nameof(unpaired), unpaired, "The cost must be finite or +∞.");
        }

        Of = cost;
        Unpaired = unpaired;
    }

    /// <summary>
    /// A pair that costs more than this takes part in the assignment, and is then dropped, as in SORT. To keep it out
    /// of the assignment, give it a cost of NaN instead. The default is infinite.
    /// </summary>
    public double DropAbove
    {
        get;
        init =>
            field = double.IsNaN(value)
                ? throw new ArgumentOutOfRangeException(nameof(DropAbove), value, "The cost must be a number.")
                : value;
    } = double.PositiveInfinity;

    internal Func<TState, TReading, double> Of { get; }

    internal double Unpaired { get; }
}
