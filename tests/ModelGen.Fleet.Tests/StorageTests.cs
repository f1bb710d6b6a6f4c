using Orleans.Storage;
using static ModelGen.Fleet.Tests.PlainBank;
using static ModelGen.Fleet.Traffic;

namespace ModelGen.Fleet.Tests;

public sealed class StorageTests(SharedCluster shared) : IClassFixture<SharedCluster>, IDisposable
{
    private FolderStorage Storage => shared.Cluster.Storage;

    [Fact]
    public async Task Neither_delivery_is_acknowledged_before_the_write_ends()
    {
        var (shard, ids) = await shared.TakeShard();
        var (other, _) = await shared.TakeShard();
        var writing = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var release = new TaskCompletionSource();
        Storage.BeforeWrite = _ =>
        {
            writing.SetResult();
            return release.Task;
        };

        var batch = new Batch("a", 0, [Report(ids[0], 0)]);
        Task<Receipt>[] deliveries = [shard.Submit(batch), shard.Submit(batch)];
        await writing.Task.WaitAsync(Cluster.Patience);

        // A round trip gives an early answer the time to arrive.
        await other.Estimates();
        bool wasAnswered = deliveries.Any(delivery => delivery.IsCompleted);
        release.SetResult();
        await Task.WhenAll(deliveries);

        Assert.False(wasAnswered);
        AssertSameBits([Follow(ids[0], 0)], await shard.Estimates());
    }

    [Theory]
    [InlineData(false, BatchStatus.Applied)]
    [InlineData(true, BatchStatus.Duplicate)]
    public async Task After_a_write_that_throws_the_retry_counts_once(bool wasStored, BatchStatus expected)
    {
        var (shard, ids) = await shared.TakeShard();
        await shard.Submit(new("a", 0, [Report(ids[0], 0)]));
        var batch = new Batch("a", 1, [Report(ids[0], 1)]);

        FailWrites(wasStored);
        await Assert.ThrowsAsync<OrleansException>(() => shard.Submit(batch));
        Repair();

        Assert.Equal(expected, (await shard.Submit(batch)).Status);
        AssertSameBits([Follow(ids[0], 0, 1)], await shard.Estimates());
    }

    [Fact]
    public async Task A_batch_whose_write_failed_leaves_no_trace_in_the_next()
    {
        var (shard, ids) = await shared.TakeShard();

        FailWrites(wasStored: false);
        await Assert.ThrowsAsync<OrleansException>(() => shard.Submit(new("a", 0, [Report(ids[0], 0)])));
        Repair();
        await shard.Submit(new("b", 0, [Report(ids[1], 0)]));

        AssertSameBits([Follow(ids[1], 0)], await shard.Estimates());
    }

    [Fact]
    public async Task Two_activations_of_a_shard_neither_lose_nor_repeat_a_batch()
    {
        var (shard, ids) = await shared.TakeShard();
        Batch Numbered(int round) => new("a", round, [Report(ids[0], round)]);

        // A second cluster on the same storage is what a split network would make.
        await using Cluster second = await Cluster.Start(shared.Folder);
        IShardGrain twin = second.Grains.GetGrain<IShardGrain>(shard.GetPrimaryKeyLong());
        await twin.Submit(Numbered(0));

        await Assert.ThrowsAsync<InconsistentStateException>(() => shard.Submit(Numbered(0)));
        Assert.Equal(BatchStatus.Duplicate, (await shard.Submit(Numbered(0))).Status);
        Assert.Equal(BatchStatus.Applied, (await shard.Submit(Numbered(1))).Status);
        Assert.Equal(BatchStatus.Applied, (await twin.Submit(Numbered(2))).Status);
        AssertSameBits([Follow(ids[0], 0, 1, 2)], await shard.Estimates());
    }

    [Fact]
    public async Task A_damaged_checkpoint_is_an_error_and_not_a_fresh_start()
    {
        var (shard, ids) = await shared.TakeShard();
        Storage.BeforeWrite = record =>
        {
            record.Checkpoint[100] ^= 1;
            return Task.CompletedTask;
        };
        await shard.Submit(new("a", 0, [Report(ids[0], 0)]));

        var error = await Assert.ThrowsAsync<FleetException>(shard.Estimates);

        Assert.Contains("stored checkpoint cannot be used", error.Message);
    }

    [Fact]
    public async Task A_feed_that_runs_out_of_patience_gives_the_storages_reason()
    {
        var (shard, _) = await shared.TakeShard();
        var retry = new Retry(TimeSpan.Zero);
        FailWrites(wasStored: false);

        var error = await Assert.ThrowsAsync<FleetException>(() => retry.Call(() => shard.Submit(new("a", 0, []))));

        Assert.Contains("The disk is full", error.Message);
    }

    public void Dispose() => Repair();

    private void FailWrites(bool wasStored)
    {
        if (wasStored)
        {
            Storage.AfterWrite = _ => throw new IOException("The connection broke.");
        }
        else
        {
            Storage.BeforeWrite = _ => throw new IOException("The disk is full.");
        }
    }

    private void Repair()
    {
        Storage.BeforeWrite = null;
        Storage.AfterWrite = null;
    }
}
