namespace ModelGen.Fleet;

/// <summary>
/// All that a shard stores. The checkpoint and the feeds' numbers are one record, so one write changes both or neither.
/// </summary>
[GenerateSerializer]
public sealed record ShardRecord(Layout Layout, byte[] Checkpoint, Slot[] Slots, Dictionary<string, FeedMark> Feeds);

/// <summary>Whose a track is, the time of its latest reading, and how many it has had.</summary>
[GenerateSerializer, Immutable]
public readonly record struct Slot(long Vehicle, double Time, long Readings);

/// <summary>A feed's latest batch, with what is needed to answer it a second time.</summary>
[GenerateSerializer, Immutable]
public sealed record FeedMark(long Sequence, ulong Fingerprint, Rejection[] Rejections);
