namespace ModelGen;

/// <summary>How particles, cells and tracks are grouped for vector code.</summary>
internal static class BlockLayout
{
    /// <summary>The most particles in a block. A step's columns then fit the L1 cache.</summary>
    public const int Size = 512;

    /// <summary>Lengths are rounded up to this: two of the widest vectors, since normal draws come in pairs.</summary>
    public const int Granule = 16;

    /// <summary>How many of a bank's tracks lie side by side: one of the widest vectors.</summary>
    public const int Tile = 8;

    public static int Pad(int count) => (count + Granule - 1) & -Granule;
}
