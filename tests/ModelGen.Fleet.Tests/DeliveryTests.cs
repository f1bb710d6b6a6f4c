using static ModelGen.Fleet.Tests.PlainBank;
using static ModelGen.Fleet.Traffic;

namespace ModelGen.Fleet.Tests;

public class DeliveryTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    [Fact]
    public async Task A_batch_delivered_many_times_at_once_or_late_is_applied_once()
    {
        var (shard, ids) = await shared.TakeShard();
        var first = new Batch("a", 0, [Report(ids[0], 0)]);

        Receipt[] receipts = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => shard.Submit(first)));
        await shard.Submit(new("a", 1, [Report(ids[0], 1)]));
        Receipt late = await shard.Submit(first);

        Assert.Single(receipts, receipt => receipt.Status == BatchStatus.Applied);
        Assert.Equal(4, receipts.Count(receipt => receipt.Status == BatchStatus.Duplicate));
        Assert.Equal((BatchStatus.Duplicate, 2), (late.Status, late.Next));
        AssertSameBits([Follow(ids[0], 0, 1)], await shard.Estimates());
    }

    [Fact]
    public async Task A_second_delivery_is_told_the_same_rejections()
    {
        var (shard, ids) = await shared.TakeShard();
        var batch = new Batch("a", 0, [Report(ids[0], 0), new(ids[1], 0, double.NaN, 0)]);

        await shard.Submit(batch);
        Receipt again = await shard.Submit(batch);

        Assert.Equal(BatchStatus.Duplicate, again.Status);
        Assert.Equal([new Rejection(1, RejectionReason.Invalid)], again.Rejections);
    }

    [Fact]
    public async Task A_batch_that_comes_early_is_refused_until_the_gap_is_filled()
    {
        var (shard, ids) = await shared.TakeShard();
        var second = new Batch("a", 1, [Report(ids[0], 1)]);

        Receipt early = await shard.Submit(second);
        Assert.Equal((BatchStatus.Gap, 0), (early.Status, early.Next));
        Assert.Empty(await shard.Estimates());

        await shard.Submit(new("a", 0, [Report(ids[0], 0)]));
        await shard.Submit(second);
        AssertSameBits([Follow(ids[0], 0, 1)], await shard.Estimates());
    }

    [Fact]
    public async Task Other_readings_under_the_latest_number_are_not_acknowledged()
    {
        var (shard, ids) = await shared.TakeShard();

        await shard.Submit(new("a", 0, [Report(ids[0], 0)]));
        Receipt other = await shard.Submit(new("a", 0, [Report(ids[0], 1)]));

        Assert.Equal(BatchStatus.Conflict, other.Status);
        AssertSameBits([Follow(ids[0], 0)], await shard.Estimates());
    }

    [Fact]
    public async Task Feeds_number_their_batches_apart()
    {
        var (shard, ids) = await shared.TakeShard();

        await shard.Submit(new("a", 0, [Report(ids[0], 0)]));
        await shard.Submit(new("b", 0, [Report(ids[0], 1)]));
        await shard.Submit(new("a", 1, [Report(ids[0], 2)]));

        Assert.Equal((2, 1), (await shard.NextSequence("a"), await shard.NextSequence("b")));
        AssertSameBits([Follow(ids[0], 0, 1, 2)], await shard.Estimates());
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData("a", -1)]
    public async Task A_batch_needs_a_feed_and_a_number(string feed, long sequence)
    {
        var (shard, _) = await shared.TakeShard();

        var error = await Assert.ThrowsAsync<FleetException>(() => shard.Submit(new(feed, sequence, [])));

        Assert.StartsWith("A batch needs", error.Message);
    }
}
