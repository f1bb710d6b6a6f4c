namespace ModelGen.Fleet;

/// <summary>A shard's answer to a batch.</summary>
/// <param name="Status">What became of the batch.</param>
/// <param name="Next">The number that the shard now expects from this feed.</param>
/// <param name="Rejections">The readings that were left out. A shard remembers those of a feed's latest batch.</param>
[GenerateSerializer, Immutable]
public sealed record Receipt(BatchStatus Status, long Next, Rejection[] Rejections);

public enum BatchStatus
{
    /// <summary>Acknowledged: applied now, and in storage.</summary>
    Applied,

    /// <summary>Acknowledged: applied before, and in storage.</summary>
    Duplicate,

    /// <summary>Not applied: an earlier batch is missing.</summary>
    Gap,

    /// <summary>Not applied: the feed's latest batch had this number and other readings.</summary>
    Conflict,
}
