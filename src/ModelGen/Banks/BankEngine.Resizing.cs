namespace ModelGen.CompilerServices;

// What a tracker needs, whose tracks come and go. It keeps no log-likelihoods, and writes its own checkpoints.
public sealed partial class BankEngine
{
    /// <summary>Steps only the first tracks from now on: from none up to as many as it was created with.</summary>
    internal void Use(int count)
    {
        Count = count;
        Moments.Pad(count);
        meansAreCurrent = false;
    }

    /// <summary>One number of a step's arguments, in every lane that a kernel will read.</summary>
    internal Span<double> ArgumentLanes(int index) => scratch[FirstArgumentColumn + index][..BlockLayout.Pad(Count)];

    /// <summary>A track's mean, in a buffer that the next call or step reuses.</summary>
    internal ReadOnlySpan<double> MeanOf(int track)
    {
        Span<double> mean = reading.AsSpan(0, Fallback.Size);
        Moments.Read(track, mean);
        return mean;
    }
}
