namespace ModelGen.Fleet;

/// <summary>A vehicle's position in metres, at a time in seconds.</summary>
[GenerateSerializer, Immutable]
public readonly record struct Reading(long Vehicle, double Time, double X, double Y);

/// <summary>Readings for one shard. Each feed numbers its batches to each shard 0, 1, 2 and so on.</summary>
[GenerateSerializer, Immutable]
public sealed record Batch(string Feed, long Sequence, Reading[] Readings)
{
    /// <summary>A hash of the readings, which tells a second delivery from another batch of the same number.</summary>
    public ulong Fingerprint()
    {
        ulong hash = 0;
        foreach (Reading reading in Readings)
        {
            hash = SplitMix.Hash(hash ^ (ulong)reading.Vehicle);
            hash = SplitMix.Hash(hash ^ BitConverter.DoubleToUInt64Bits(reading.Time));
            hash = SplitMix.Hash(hash ^ BitConverter.DoubleToUInt64Bits(reading.X));
            hash = SplitMix.Hash(hash ^ BitConverter.DoubleToUInt64Bits(reading.Y));
        }

        return hash;
    }
}
