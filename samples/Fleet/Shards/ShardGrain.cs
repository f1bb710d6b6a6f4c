using Orleans.Placement;

namespace ModelGen.Fleet;

/// <summary>
/// Keeps a shard and its stored record in step. Orleans runs one call at a time, but may briefly have two activations
/// of a grain. The one that is behind cannot write, because its ETag is old.
/// </summary>
// Shards are equal and all start at once, before any silo has a load for the default placement to go by.
[RandomPlacement]
public sealed class ShardGrain([PersistentState("shard")] IPersistentState<ShardRecord> storage) : Grain, IShardGrain
{
    // Never ahead of storage: it is null from the start of a change until the write is known to have succeeded.
    private Shard? committed;

    private long Number => this.GetPrimaryKeyLong();

    public async Task<long[]> Enroll(long[] vehicles)
    {
        Shard shard = await Read();
        foreach (long vehicle in vehicles)
        {
            int home = shard.Layout.ShardOf(vehicle);
            if (home != Number)
            {
                throw new FleetException($"Vehicle {vehicle} belongs to shard {home}, not {Number}.");
            }
        }

        return await Commit(shard, () => shard.Enroll(vehicles));
    }

    public async Task<Receipt> Submit(Batch batch)
    {
        if (string.IsNullOrEmpty(batch.Feed) || batch.Sequence < 0 || batch.Readings is null)
        {
            throw new FleetException("A batch needs a feed's name, a number from 0 up, and an array of readings.");
        }

        // A batch out of turn may only seem so, if another activation has written since.
        bool isExpected = committed?.Feeds.Next(batch.Feed) == batch.Sequence;
        Shard shard = isExpected ? committed! : await Read();
        return shard.Feeds.AnswerOutOfTurn(batch) ?? await Commit(shard, () => shard.Apply(batch));
    }

    public async Task<long> NextSequence(string feed) => (await Read()).Feeds.Next(feed);

    public async Task<Estimate[]> Estimates() => (await Read()).Estimates();

    // A write that throws may still have happened. Only reading storage again can tell.
    private async Task<T> Commit<T>(Shard shard, Func<T> change)
    {
        committed = null;
        T result = change();
        storage.State = shard.ToRecord();
        await storage.WriteStateAsync();
        committed = shard;
        return result;
    }

    private async Task<Shard> Read()
    {
        committed = null;
        await storage.ReadStateAsync();
        committed = storage.RecordExists ? Restore() : await Create();
        return committed;
    }

    private Shard Restore()
    {
        try
        {
            return Shard.From(storage.State);
        }
        catch (InvalidDataException exception)
        {
            throw new FleetException($"Shard {Number}'s stored checkpoint cannot be used. {exception.Message}");
        }
    }

    private async Task<Shard> Create()
    {
        Layout layout = await GrainFactory.GetGrain<ILayoutGrain>(0).Stored()
            ?? throw new FleetException("Storage has no layout: the fleet was never opened, or storage has lost it.");

        FleetException.RequireRange(Number, 0, layout.Shards - 1, "A shard's number");
        return new Shard(layout, [], []);
    }
}
