namespace ModelGen;

/// <summary>What became of a reading.</summary>
public enum UpdateStatus
{
    /// <summary>All of it was used.</summary>
    Applied,

    /// <summary>Some components were NaN, or some readings of a batch were left out, and the rest were used.</summary>
    Partial,

    /// <summary>Every component was NaN. Nothing changed.</summary>
    Missing,

    /// <summary>The gate rejected it. Nothing changed.</summary>
    Gated,

    /// <summary>Every particle or cell rules it out. Nothing changed.</summary>
    Impossible,

    /// <summary>
    /// Only in a bank: the model failed on this track, where a single filter would throw. Nothing changed.
    /// </summary>
    Failed,

    /// <summary>Only on a timeline: it is older than the history. Nothing changed.</summary>
    TooLate,
}
