namespace ModelGen.Fleet;

/// <summary>A shard in memory: the working form of a <see cref="ShardRecord"/>.</summary>
internal sealed class Shard(Layout layout, Slot[] slots, Dictionary<string, FeedMark> feeds)
{
    private readonly Roster roster = new(layout.Capacity, slots);
    private readonly Tracks tracks = new(layout.Capacity);

    public Layout Layout => layout;

    public FeedLedger Feeds { get; } = new(feeds);

    public static Shard From(ShardRecord record)
    {
        var shard = new Shard(record.Layout, record.Slots, record.Feeds);
        shard.tracks.Load(record.Checkpoint);
        return shard;
    }

    public ShardRecord ToRecord() => new(layout, tracks.Save(), [.. roster.Slots], Feeds.Copy());

    /// <summary>Returns the vehicles for which there is no room.</summary>
    public long[] Enroll(long[] vehicles) => [.. vehicles.Where(vehicle => !roster.Enroll(vehicle))];

    public Receipt Apply(Batch batch)
    {
        List<Step> steps = new(batch.Readings.Length);
        List<Rejection> rejections = [];
        for (int index = 0; index < batch.Readings.Length; index++)
        {
            if (roster.Admit(batch.Readings[index], out Step step) is { } reason)
            {
                rejections.Add(new Rejection(index, reason));
            }
            else
            {
                steps.Add(step);
            }
        }

        tracks.Apply(steps);
        return Feeds.Record(batch, [.. rejections]);
    }

    public Estimate[] Estimates() =>
        [
            .. roster
                .Slots.Index()
                .Where(entry => entry.Item.Readings > 0)
                .Select(entry => tracks.Describe(entry.Index, entry.Item)),
        ];
}
