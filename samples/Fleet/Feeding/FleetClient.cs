using System.Collections.Concurrent;

namespace ModelGen.Fleet;

/// <summary>What a feed uses to reach the shards.</summary>
public sealed class FleetClient
{
    // Each call in flight may hold one of the database's connections.
    private static readonly ParallelOptions InFlight = new() { MaxDegreeOfParallelism = 32 };

    private readonly IGrainFactory grains;
    private readonly Retry retry;

    private FleetClient(IGrainFactory grains, Layout layout, Retry retry)
    {
        this.grains = grains;
        this.retry = retry;
        Layout = layout;
    }

    public Layout Layout { get; }

    /// <summary>Creates the fleet, or checks that the stored one has this layout.</summary>
    public static async Task<FleetClient> Open(IGrainFactory grains, Layout layout, Retry retry)
    {
        Layout stored = await retry.Call(() => grains.GetGrain<ILayoutGrain>(0).Propose(layout));
        if (stored != layout)
        {
            throw new FleetException(
                $"The stored fleet has {stored.Shards} shards of capacity {stored.Capacity}, not {layout.Shards} of "
                    + $"{layout.Capacity}. Use the stored Shards and Capacity, or start a new fleet with another Name."
            );
        }

        return new FleetClient(grains, layout, retry);
    }

    /// <summary>Enrolls vehicles, and returns those whose shard is full.</summary>
    public async Task<long[]> Enroll(IEnumerable<long> vehicles)
    {
        ILookup<int, long> byShard = vehicles.ToLookup(Layout.ShardOf);
        ConcurrentBag<long[]> refused = [];
        await ForEachShard(async shard => refused.Add(await Call(shard, grain => grain.Enroll([.. byShard[shard]]))));
        return [.. refused.SelectMany(part => part).Order()];
    }

    public Task<Receipt> Submit(int shard, Batch batch) => Call(shard, grain => grain.Submit(batch));

    public Task<long> NextSequence(int shard, string feed) => Call(shard, grain => grain.NextSequence(feed));

    /// <summary>Every vehicle's estimate, in order of id.</summary>
    public async Task<Estimate[]> Estimates()
    {
        ConcurrentBag<Estimate[]> parts = [];
        await ForEachShard(async shard => parts.Add(await Call(shard, grain => grain.Estimates())));
        return [.. parts.SelectMany(part => part).OrderBy(estimate => estimate.Vehicle)];
    }

    /// <summary>Does some work for each shard, several at a time.</summary>
    public Task ForEachShard(Func<int, Task> work) =>
        Parallel.ForAsync(0, Layout.Shards, InFlight, async (shard, _) => await work(shard));

    private Task<T> Call<T>(int shard, Func<IShardGrain, Task<T>> call) =>
        retry.Call(() => call(grains.GetGrain<IShardGrain>(shard)));
}
