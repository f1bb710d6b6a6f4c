using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;

namespace ModelGen.Fleet.Tests;

public class KillTests
{
    private const int Vehicles = 300;
    private const int Rounds = 12;

    // Random placement leaves a silo with none of so many shards once in 2³¹ runs.
    private static readonly Layout Layout = new(Shards: 32, Capacity: 32);

    [Fact]
    public async Task With_one_of_two_silos_killed_every_reading_counts_once_and_the_estimates_are_the_same()
    {
        using var folder = new TemporaryFolder();
        await using Cluster cluster = await Cluster.Start(folder.Path, ProbeOftenButNeverVote);
        using DoomedSilo doomed = await DoomedSilo.Start(cluster.Settings.Port, folder.Path);
        await WaitForBothSilos(cluster);

        FleetClient fleet = await cluster.Open(Layout);
        SimulatedFeed feed = await SimulatedFeed.Resume(fleet, Vehicles);
        await feed.RunTo(DoomedSilo.FatalRound);
        var before = await Census.ShardsBySilo(cluster.Grains);
        Assert.Contains(cluster.Settings.SiloEndpoint(1), before.Keys.Select(silo => silo.Endpoint));
        Assert.False(doomed.HasExited);

        Task rest = feed.RunTo(Rounds);
        const int Sigkill = 128 + 9;
        Assert.Equal(OperatingSystem.IsWindows() ? -1 : Sigkill, await doomed.ExitCode());
        AllowVotes(cluster);
        await rest;

        Estimate[] estimates = await fleet.Estimates();
        var after = Assert.Single(await Census.ShardsBySilo(cluster.Grains));
        Assert.Equal((cluster.Settings.SiloEndpoint(0), Layout.Shards), (after.Key.Endpoint, after.Value));
        Assert.True(feed.Duplicates > 0, "The batch that was stored at the kill must have been delivered twice.");
        Assert.Equal(Vehicles * Rounds, feed.Acknowledged);
        Assert.Equal(feed.Acknowledged, estimates.Sum(estimate => estimate.Readings));
        PlainBank.AssertSameBits(await RunUndisturbed(), estimates);
        PlainBank.AssertSameBits(PlainBank.Simulate(Vehicles, Rounds), estimates);
    }

    private static async Task<Estimate[]> RunUndisturbed()
    {
        using var folder = new TemporaryFolder();
        await using Cluster cluster = await Cluster.Start(folder.Path);
        FleetClient fleet = await cluster.Open(Layout);
        SimulatedFeed feed = await SimulatedFeed.Resume(fleet, Vehicles);
        await feed.RunTo(Rounds);
        return await fleet.Estimates();
    }

    // A silo is given grains only once the other has fetched the list of its grain types.
    private static async Task WaitForBothSilos(Cluster cluster)
    {
        using var patience = new CancellationTokenSource(Cluster.Patience);
        var manifests = cluster.Services.GetRequiredService<IClusterManifestProvider>();
        while (manifests.Current.Silos.Count < 2)
        {
            await Task.Delay(20, patience.Token);
        }
    }

    // Quick probes keep the test short. Votes wait for the kill, so that a slow machine cannot bring a false one.
    private static void ProbeOftenButNeverVote(ISiloBuilder silo) =>
        silo.Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = TimeSpan.FromSeconds(0.5);
            options.MaxProbeTimeout = options.ProbeTimeout;
            options.NumMissedProbesLimit = 1000;
        });

    private static void AllowVotes(Cluster cluster)
    {
        cluster.Services.GetRequiredService<IOptions<ClusterMembershipOptions>>().Value.NumMissedProbesLimit = 2;
        var monitor = cluster.Services.GetRequiredService<IOptionsMonitor<ClusterMembershipOptions>>();
        monitor.CurrentValue.NumMissedProbesLimit = 2;
    }
}
