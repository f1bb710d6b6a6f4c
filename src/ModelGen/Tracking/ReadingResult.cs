namespace ModelGen.Tracking;

/// <summary>What a tracker did with a reading.</summary>
public enum ReadingOutcome
{
    /// <summary>No track took it, and it may not start one: it is weak, or the initial method cannot take it.</summary>
    Unpaired,

    /// <summary>It updated a track.</summary>
    Paired,

    /// <summary>It started a track.</summary>
    Started,

    /// <summary>It has a NaN, and was passed over.</summary>
    Missing,

    /// <summary>It would have started a track, but the tracker was full.</summary>
    NoRoom,

    /// <summary>The model failed as it started a track, or updated one, which has then ended.</summary>
    Failed,
}

/// <summary>What became of one reading of a frame.</summary>
public readonly record struct ReadingResult
{
    /// <summary>What the tracker did with it.</summary>
    public ReadingOutcome Outcome { get; internal init; }

    /// <summary>The track that it was paired with or started, or 0 if there is none.</summary>
    public long TrackId { get; internal init; }

    /// <summary>Why it is <see cref="ReadingOutcome.Failed"/>, and otherwise <see langword="null"/>.</summary>
    public string? Failure { get; internal init; }
}
