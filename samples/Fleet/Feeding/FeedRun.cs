using System.Diagnostics;

namespace ModelGen.Fleet;

/// <summary>Runs the simulated feed against a cluster, and reports on it.</summary>
internal static class FeedRun
{
    // Well beyond the time that Orleans takes to declare a silo dead.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static async Task Run(IGrainFactory grains, Settings settings, TextWriter output, CancellationToken stop)
    {
        var retry = new Retry(Patience, stop);
        FleetClient fleet = await FleetClient.Open(grains, settings.ToLayout(), retry);
        SimulatedFeed feed = await SimulatedFeed.Resume(fleet, settings.Vehicles);

        foreach ((SiloAddress silo, int shards) in await retry.Call(() => Census.ShardsBySilo(grains)))
        {
            output.WriteLine($"The silo at {silo.Endpoint} holds {shards} shards.");
        }

        if (feed.RoundsDone > 0)
        {
            output.WriteLine($"Resuming: storage has {feed.RoundsDone} rounds, and Rounds is {settings.Rounds}.");
        }

        var clock = Stopwatch.StartNew();
        await feed.RunTo(settings.Rounds);
        double seconds = clock.Elapsed.TotalSeconds;
        await feed.Verify();

        double rate = feed.Acknowledged / seconds;
        output.WriteLine($"Acknowledged {feed.Acknowledged:N0} readings in {seconds:F1} s: {rate:N0} a second.");
        output.WriteLine($"Repeated {retry.Count:N0} calls; {feed.Duplicates:N0} batches had already been applied.");
        Describe(await fleet.Estimates(), output);
    }

    private static void Describe(Estimate[] estimates, TextWriter output)
    {
        long readings = estimates.Sum(estimate => estimate.Readings);
        output.WriteLine($"Storage counts {readings:N0} readings of {estimates.Length:N0} vehicles.");
        output.WriteLine(
            $"Position error {Summary.PositionError(estimates):F2} m; digest {Summary.Digest(estimates)}."
        );
    }
}
