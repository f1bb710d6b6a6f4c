namespace ModelGen.Tracking;

/// <summary>The settings of a tracker.</summary>
public sealed record TrackerOptions
{
    /// <summary>The most tracks at one time, tentative ones included. The default is 1,024.</summary>
    public int Capacity { get; init; } = 1024;

    /// <summary>
    /// Which readings a track may be paired with, whatever the cost. The default is a probability of 0.999. An open
    /// gate, <c>default(Gate)</c>, offers every reading to every track.
    /// </summary>
    public Gate Gate { get; init; } = Gate.Probability(0.999);

    /// <summary>How many frames in a row with a reading confirm a track, with its first. The default is 3.</summary>
    public int ConfirmAfter { get; init; } = 3;

    /// <summary>How many frames in a row with no reading a confirmed track survives. The default is 5.</summary>
    public int MaxMisses { get; init; } = 5;

    /// <summary>How many frames in a row with no reading a tentative track survives. The default is 0.</summary>
    public int MaxTentativeMisses { get; init; }

    internal void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Capacity, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(ConfirmAfter, 1);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxMisses);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxTentativeMisses);
    }
}
