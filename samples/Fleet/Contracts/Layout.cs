namespace ModelGen.Fleet;

/// <summary>How many shards there are, and how many vehicles each can hold. Checkpoints depend on both.</summary>
[GenerateSerializer, Immutable]
public sealed record Layout(int Shards, int Capacity)
{
    public const int MostShards = 65_536;
    public const int MostCapacity = 65_536;

    /// <summary>The id is hashed first, so that ids with a pattern spread evenly too.</summary>
    public int ShardOf(long vehicle) => (int)(SplitMix.Hash((ulong)vehicle) % (ulong)Shards);

    public void Validate()
    {
        FleetException.RequireRange(Shards, 1, MostShards, nameof(Shards));
        FleetException.RequireRange(Capacity, 1, MostCapacity, nameof(Capacity));
    }
}
