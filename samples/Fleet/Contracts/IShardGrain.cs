namespace ModelGen.Fleet;

/// <summary>The vehicles of one shard, whose number is the key. Every call is safe to repeat.</summary>
public interface IShardGrain : IGrainWithIntegerKey
{
    /// <summary>Gives each new vehicle a track, and returns those for which there is no room.</summary>
    Task<long[]> Enroll(long[] vehicles);

    /// <summary>Applies a feed's next batch, and answers once the result is in storage.</summary>
    Task<Receipt> Submit(Batch batch);

    /// <summary>The number of the batch that a feed should send next.</summary>
    Task<long> NextSequence(string feed);

    /// <summary>The stored estimate of each vehicle that has had a reading.</summary>
    Task<Estimate[]> Estimates();
}
