namespace ModelGen.Fleet;

/// <summary>The SplitMix64 hash. Unlike GetHashCode, it is the same in every process and release.</summary>
internal static class SplitMix
{
    public static ulong Hash(ulong value)
    {
        value += 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
