namespace ModelGen.Fleet;

/// <summary>Sends each shard one batch a round, whose number is the round. It keeps no state between runs.</summary>
public sealed class SimulatedFeed
{
    public const string Name = "simulated";

    private readonly FleetClient fleet;
    private readonly ILookup<int, long> vehicles;
    private readonly long[] nextRounds;
    private long acknowledged;
    private int duplicates;

    private SimulatedFeed(FleetClient fleet, ILookup<int, long> vehicles, long[] nextRounds)
    {
        this.fleet = fleet;
        this.vehicles = vehicles;
        this.nextRounds = nextRounds;
    }

    /// <summary>How many rounds every shard has acknowledged.</summary>
    public long RoundsDone => nextRounds.Min();

    /// <summary>How many readings were acknowledged to this feed, and not rejected.</summary>
    public long Acknowledged => acknowledged;

    /// <summary>How many batches a shard already had.</summary>
    public int Duplicates => duplicates;

    /// <summary>The vehicles' ids.</summary>
    public static IEnumerable<long> Ids(int count) => Enumerable.Range(1, count).Select(id => (long)id);

    /// <summary>Enrolls the vehicles, and asks each shard where to carry on.</summary>
    public static async Task<SimulatedFeed> Resume(FleetClient fleet, int count)
    {
        long[] refused = await fleet.Enroll(Ids(count));
        if (refused.Length > 0)
        {
            throw new FleetException($"{refused.Length} vehicles found their shard full, such as {refused[0]}.");
        }

        long[] nextRounds = new long[fleet.Layout.Shards];
        await fleet.ForEachShard(async shard => nextRounds[shard] = await fleet.NextSequence(shard, Name));
        return new SimulatedFeed(fleet, Ids(count).ToLookup(fleet.Layout.ShardOf), nextRounds);
    }

    /// <summary>Sends what is missing of the first <paramref name="rounds"/> rounds.</summary>
    public async Task RunTo(long rounds)
    {
        for (long round = RoundsDone; round < rounds; round++)
        {
            await fleet.ForEachShard(shard => nextRounds[shard] == round ? Send(shard, round) : Task.CompletedTask);
        }
    }

    /// <summary>Checks that storage still has all that was acknowledged.</summary>
    public Task Verify() =>
        fleet.ForEachShard(async shard =>
        {
            long stored = await fleet.NextSequence(shard, Name);
            if (stored < nextRounds[shard])
            {
                throw Lost(shard, stored);
            }
        });

    private async Task Send(int shard, long round)
    {
        Reading[] readings = [.. vehicles[shard].Select(vehicle => Traffic.Report(vehicle, round))];
        Receipt receipt = await fleet.Submit(shard, new Batch(Name, round, readings));
        switch (receipt.Status)
        {
            case BatchStatus.Gap:
                throw Lost(shard, receipt.Next);
            case BatchStatus.Conflict:
                throw new FleetException($"Another feed called '{Name}' sent shard {shard} a different round {round}.");
            case BatchStatus.Duplicate:
                Interlocked.Increment(ref duplicates);
                break;
        }

        nextRounds[shard] = round + 1;
        Interlocked.Add(ref acknowledged, readings.Length - receipt.Rejections.Length);
    }

    private FleetException Lost(int shard, long stored) =>
        new(
            $"Shard {shard} acknowledged {nextRounds[shard]} rounds, but storage has {stored}. "
                + "Without a Database, checkpoints are lost with the silo that held them."
        );
}
