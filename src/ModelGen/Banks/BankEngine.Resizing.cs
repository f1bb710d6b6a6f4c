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
}
