using static ModelGen.Fleet.Tests.PlainBank;

namespace ModelGen.Fleet.Tests;

public sealed class RestartTests : IDisposable
{
    private static readonly Layout Layout = new(Shards: 4, Capacity: 16);

    private readonly TemporaryFolder folder = new();

    [Fact]
    public async Task A_restart_resumes_with_more_vehicles_or_fewer()
    {
        await Run(vehicles: 10, rounds: 3);
        await Run(vehicles: 11, rounds: 5);
        Estimate[] estimates = await Run(vehicles: 9, rounds: 6);

        AssertSameBits([.. Simulate(9, 6), Follow(10, 0, 1, 2, 3, 4), Follow(11, 3, 4)], estimates);
    }

    [Fact]
    public async Task A_restart_with_another_layout_is_refused_and_harms_nothing()
    {
        await Run(vehicles: 10, rounds: 3);
        await using Cluster cluster = await Cluster.Start(folder.Path);

        foreach (Layout other in new[] { Layout with { Shards = 5 }, Layout with { Capacity = 32 } })
        {
            var error = await Assert.ThrowsAsync<FleetException>(() => cluster.Open(other));
            Assert.StartsWith("The stored fleet has 4 shards of capacity 16", error.Message);
        }

        FleetClient fleet = await cluster.Open(Layout);
        AssertSameBits(Simulate(10, 3), await fleet.Estimates());
    }

    [Fact]
    public async Task A_feed_notices_that_storage_has_lost_what_it_acknowledged()
    {
        await using Cluster cluster = await Cluster.Start(folder.Path);
        SimulatedFeed feed = await SimulatedFeed.Resume(await cluster.Open(Layout), count: 10);
        await feed.RunTo(3);
        Directory.Delete(Directory.GetDirectories(folder.Path, "shard-*")[0], recursive: true);

        var atEnd = await Assert.ThrowsAsync<FleetException>(feed.Verify);
        var inRun = await Assert.ThrowsAsync<FleetException>(() => feed.RunTo(4));

        Assert.Contains("acknowledged 3 rounds, but storage has 0", atEnd.Message);
        Assert.Equal(atEnd.Message, inRun.Message);
    }

    [Fact]
    public void A_vehicles_shard_is_fixed_for_good()
    {
        // The first outputs of SplitMix64 from the seeds 0 and 1234567.
        var layout = new Layout(Shards: 1000, Capacity: 1);
        Assert.Equal((int)(0xE220A8397B1DCDAF % 1000), layout.ShardOf(0));
        Assert.Equal((int)(6457827717110365317 % 1000), layout.ShardOf(1234567));
    }

    public void Dispose() => folder.Dispose();

    private async Task<Estimate[]> Run(int vehicles, int rounds)
    {
        await using Cluster cluster = await Cluster.Start(folder.Path);
        FleetClient fleet = await cluster.Open(Layout);
        SimulatedFeed feed = await SimulatedFeed.Resume(fleet, vehicles);
        await feed.RunTo(rounds);
        return await fleet.Estimates();
    }
}
