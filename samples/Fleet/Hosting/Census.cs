namespace ModelGen.Fleet;

/// <summary>Asks Orleans where the shards are.</summary>
public static class Census
{
    public static async Task<SortedDictionary<SiloAddress, int>> ShardsBySilo(IGrainFactory grains)
    {
        GrainType shard = grains.GetGrain<IShardGrain>(0).GetGrainId().Type;
        DetailedGrainStatistic[] active = await grains.GetGrain<IManagementGrain>(0).GetDetailedGrainStatistics();
        return new(
            active.Where(grain => grain.GrainId.Type == shard).CountBy(grain => grain.SiloAddress).ToDictionary()
        );
    }
}
