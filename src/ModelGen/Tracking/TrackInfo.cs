namespace ModelGen.Tracking;

/// <summary>Where a track is in its life.</summary>
public enum TrackStatus
{
    /// <summary>It has not yet had <see cref="TrackerOptions.ConfirmAfter"/> frames in a row with a reading.</summary>
    Tentative,

    /// <summary>It is confirmed, and has a reading in this frame.</summary>
    Confirmed,

    /// <summary>It is confirmed, and has no reading in this frame so far.</summary>
    Coasting,
}

/// <summary>The identity and history of a live track.</summary>
public readonly record struct TrackInfo
{
    /// <summary>Its number, which it keeps and no other track ever gets. The first is 1.</summary>
    public long Id { get; internal init; }

    /// <summary>Where it is in its life.</summary>
    public TrackStatus Status =>
        (IsConfirmed, Misses) switch
        {
            (false, _) => TrackStatus.Tentative,
            (true, 0) => TrackStatus.Confirmed,
            _ => TrackStatus.Coasting,
        };

    /// <summary>How many frames ago it started: 0 in its first.</summary>
    public long Age { get; internal init; }

    /// <summary>How many frames in a row have had a reading. The prediction after a miss clears it.</summary>
    public long Streak { get; internal init; }

    /// <summary>How many frames ago its latest reading was: 0 if it has one in this frame.</summary>
    public long Misses { get; internal init; }

    internal bool IsConfirmed { get; init; }
}

/// <summary>A track that has ended.</summary>
public readonly record struct EndedTrack
{
    /// <summary>The track as it last was.</summary>
    public TrackInfo Track { get; internal init; }

    /// <summary>Why its filter failed, or <see langword="null"/> if it only went without readings.</summary>
    public string? Failure { get; internal init; }
}
