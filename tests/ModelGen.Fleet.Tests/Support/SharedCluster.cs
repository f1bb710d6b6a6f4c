namespace ModelGen.Fleet.Tests;

/// <summary>One cluster for a class of tests, each of which takes a shard of its own.</summary>
public sealed class SharedCluster : IAsyncLifetime, IDisposable
{
    public const int Capacity = 3;

    private static readonly Layout Layout = new(Shards: 64, Capacity);

    private readonly TemporaryFolder folder = new();
    private int shardsTaken;

    internal Cluster Cluster { get; private set; } = null!;

    internal string Folder => folder.Path;

    public async Task InitializeAsync()
    {
        Cluster = await Cluster.Start(Folder);
        await Cluster.Open(Layout);
    }

    /// <summary>A fresh shard, and more of its vehicles than it can hold. The first two are enrolled.</summary>
    public async Task<(IShardGrain Shard, long[] Ids)> TakeShard()
    {
        int number = shardsTaken++;
        long[] ids = [.. SimulatedFeed.Ids(10_000).Where(id => Layout.ShardOf(id) == number).Take(Capacity + 1)];
        IShardGrain shard = Cluster.Grains.GetGrain<IShardGrain>(number);
        await shard.Enroll(ids[..2]);
        return (shard, ids);
    }

    public async Task DisposeAsync() => await Cluster.DisposeAsync();

    public void Dispose() => folder.Dispose();
}
