namespace ModelGen;

/// <summary>
/// What a step's own random streams are for. Draws take theirs from 0 upwards, and draws in loops from −1 downwards.
/// </summary>
internal enum StreamPurpose : long
{
    Resampling = long.MinValue,
    Jitter,
    AuxiliaryResampling,
    ResamplingBeforeMoves,
    Candidates,
    Moves,
    Acceptance,
}

/// <summary>A particle filter's random streams: one for each step, which depends only on it and the seed.</summary>
internal sealed class RandomStreams(long seed)
{
    private const long FirstTransition = 1;

    private long nextStep;

    public long Seed { get; set; } = seed;

    /// <summary>The stream from which the first particles are drawn.</summary>
    public ulong Initial => StreamOf(0);

    public ulong NextTransition => StreamOf(nextStep);

    public ulong LatestTransition => StreamOf(nextStep - 1);

    public static ulong Substream(ulong stream, StreamPurpose purpose) => RandomBits.Substream(stream, (long)purpose);

    public void Advance() => nextStep++;

    public void Rewind() => nextStep = FirstTransition;

    public void Transfer(ref Archive archive)
    {
        Seed = archive.Integer(Seed, least: long.MinValue);
        nextStep = archive.Integer(nextStep, least: FirstTransition);
    }

    private ulong StreamOf(long step) => RandomBits.Substream(RandomBits.Mix((ulong)Seed), step);
}
