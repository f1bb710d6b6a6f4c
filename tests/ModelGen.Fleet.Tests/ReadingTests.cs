using static ModelGen.Fleet.Tests.PlainBank;
using static ModelGen.Fleet.Traffic;

namespace ModelGen.Fleet.Tests;

public class ReadingTests(SharedCluster shared) : IClassFixture<SharedCluster>
{
    [Theory]
    [InlineData(0, 6, double.NaN, 0, RejectionReason.Invalid)]
    [InlineData(0, 6, 0, double.NegativeInfinity, RejectionReason.Invalid)]
    [InlineData(0, 6, 1e300, 0, RejectionReason.Invalid)]
    [InlineData(0, double.NaN, 0, 0, RejectionReason.Invalid)]
    [InlineData(0, 1.8e12, 0, 0, RejectionReason.Invalid)]
    [InlineData(0, 4, 0, 0, RejectionReason.NotLater)]
    [InlineData(0, 5, 0, 0, RejectionReason.NotLater)]
    [InlineData(2, 6, 0, 0, RejectionReason.UnknownVehicle)]
    public async Task A_bad_reading_is_named_and_changes_nothing(
        int vehicle,
        double time,
        double x,
        double y,
        RejectionReason reason
    )
    {
        var (shard, ids) = await shared.TakeShard();
        await shard.Submit(new("a", 0, [Report(ids[0], 3), Report(ids[0], 5), Report(ids[1], 5)]));

        Receipt receipt = await shard.Submit(new("a", 1, [Report(ids[1], 6), new(ids[vehicle], time, x, y)]));

        Assert.Equal([new Rejection(1, reason)], receipt.Rejections);
        AssertSameBits([Follow(ids[0], 3, 5), Follow(ids[1], 5, 6)], await shard.Estimates());
    }

    [Fact]
    public async Task A_vehicles_readings_in_one_batch_are_applied_in_order()
    {
        var (shard, ids) = await shared.TakeShard();
        Reading[] readings = [Report(ids[0], 0), Report(ids[0], 2), Report(ids[1], 1), Report(ids[0], 2)];

        Receipt receipt = await shard.Submit(new("a", 0, [.. readings, Report(ids[0], 7), Report(ids[1], 4)]));

        Assert.Equal([new Rejection(3, RejectionReason.NotLater)], receipt.Rejections);
        AssertSameBits([Follow(ids[0], 0, 2, 7), Follow(ids[1], 1, 4)], await shard.Estimates());
    }

    [Fact]
    public async Task After_a_long_silence_a_track_starts_again()
    {
        var (shard, ids) = await shared.TakeShard();

        await shard.Submit(new("a", 0, [Report(ids[0], 0), Report(ids[0], 4000), Report(ids[0], 4001)]));

        AssertSameBits([Follow(ids[0], 4000, 4001) with { Readings = 3 }], await shard.Estimates());
    }

    [Fact]
    public async Task A_full_shard_names_the_vehicle_it_refuses_and_serves_the_others()
    {
        var (shard, ids) = await shared.TakeShard();

        long[] refused = await shard.Enroll(ids);
        Receipt receipt = await shard.Submit(new("a", 0, [.. ids.Select(id => Report(id, 0))]));

        Assert.Equal([ids[^1]], refused);
        Assert.Equal(refused, await shard.Enroll(ids));
        Assert.Equal([new Rejection(SharedCluster.Capacity, RejectionReason.UnknownVehicle)], receipt.Rejections);
        AssertSameBits([.. ids[..^1].Select(id => Follow(id, 0))], await shard.Estimates());
    }

    [Fact]
    public async Task A_vehicle_cannot_enroll_in_another_shard()
    {
        var (shard, _) = await shared.TakeShard();
        var (_, strangers) = await shared.TakeShard();

        var error = await Assert.ThrowsAsync<FleetException>(() => shard.Enroll(strangers));

        Assert.StartsWith($"Vehicle {strangers[0]} belongs to shard", error.Message);
    }
}
