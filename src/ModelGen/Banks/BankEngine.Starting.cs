namespace ModelGen.CompilerServices;

// Starting tracks. The initial method runs in the fallback filter, and its moments are copied from there.
public sealed partial class BankEngine
{
    /// <summary>Whether the initial method has inputs, so that each track may start elsewhere.</summary>
    public bool StartsDiffer { get; init; }

    /// <summary>Writes the fallback filter's moments beside a track's own, for <see cref="RestartAll"/>.</summary>
    public void StageStart(int track) => nextMoments.Write(track, FallbackMoments);

    /// <summary>Starts every track from its staged moments.</summary>
    public void RestartAll()
    {
        Advance();
        Array.Clear(failures);
        for (int lane = 0; lane < BlockLayout.Pad(Count); lane++)
        {
            logLikelihoods.Restart(lane);
        }
    }

    /// <summary>Starts a track from the fallback filter's moments.</summary>
    public void Restart(int track)
    {
        failures[track] = null;
        StoreFallback(track);
        for (int lane = track; lane < EndOfLanes(track); lane++)
        {
            logLikelihoods.Restart(lane);
        }
    }
}
