using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// What a timeline needs of its filter besides the steps: to copy it, and to see whether it has changed.
/// </summary>
internal sealed class TimelineFilter<TState>
{
    private readonly IFilter<TState> filter;

    // Null for a filter of the user's own.
    private readonly Estimator? engine;
    private readonly FilterSnapshot scratch;
    private long? knownRevision;

    public TimelineFilter(IFilter<TState> filter)
    {
        this.filter = filter;
        engine = (filter as Filter<TState>)?.Estimator;
        SnapshotWords = engine is null ? 0 : Archive.Run(engine, ArchiveMode.Measure, default);
        scratch = NewSnapshot();
    }

    public int SnapshotWords { get; }

    /// <summary>Whether the steps repeat earlier ones.</summary>
    public bool IsReplaying
    {
        set => engine?.IsReplaying = value;
    }

    // It changes whenever the state does, and sometimes when that has not.
    private long? Revision =>
        engine switch
        {
            GaussianEngine gaussian => gaussian.Revision,
            CloudEngine cloud => cloud.Cloud.Revision,
            _ => null,
        };

    public FilterSnapshot NewSnapshot() =>
        engine is null ? new CheckpointSnapshot<TState>(filter) : new EngineSnapshot(engine, SnapshotWords);

    /// <summary>Notes that the filter's present state is the timeline's latest.</summary>
    public void MarkKnown() => knownRevision = Revision;

    /// <summary>Throws if anything but the timeline has changed the filter, since a replay would undo that.</summary>
    public void RequireAt(FilterSnapshot latest)
    {
        bool isKnown = knownRevision is not null && knownRevision == Revision;
        if (!isKnown && !IsAt(latest))
        {
            throw new InvalidOperationException(
                "The filter has been changed other than through its timeline, and a replay would undo that. "
                    + "Call the timeline's Restart with the time of the filter's estimate."
            );
        }
    }

    /// <summary>Throws if a smoother is attached, whose record cannot be taken back.</summary>
    public void RequireCanRewind()
    {
        if (engine is KalmanEngine kalman && kalman.Observers.Has<RunRecord>())
        {
            throw new InvalidOperationException(
                "This call must rewind the filter, which its smoother cannot follow. Dispose of the smoother, "
                    + "or sort the calls and make them on the filter itself."
            );
        }
    }

    /// <summary>Undoes a failed call. A filter that has not moved is left alone, and so keeps its smoother.</summary>
    public void RollBack(FilterSnapshot before)
    {
        if (!IsAt(before))
        {
            before.Restore();
        }
    }

    private bool IsAt(FilterSnapshot snapshot)
    {
        scratch.Capture();
        return scratch.Matches(snapshot);
    }
}
