using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>What a filter of weighted points is to do with one reading.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public enum Weighing
{
    /// <summary>Find the result of an update, and change nothing.</summary>
    Score,

    /// <summary>Update with it.</summary>
    Apply,

    /// <summary>Find only whether its gate rejects it.</summary>
    Gate,

    /// <summary>Find also whether every point rules it out, without disturbing a batch.</summary>
    Probe,

    /// <summary>Add its log-likelihoods to those of a batch.</summary>
    Add,
}
