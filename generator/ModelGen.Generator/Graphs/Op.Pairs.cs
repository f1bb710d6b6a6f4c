namespace ModelGen.Generator.Graphs;

// The operations that take numbers into and out of a vector of two. Sums and products of such pairs are pairs.
internal sealed partial class Op
{
    public static readonly Op Pair = new(nameof(Pair), "§Vector128.Create({0}, {1})", "§Vector128.Create({0}, {1})");

    /// <summary>Two moments that were written together, and so can be read together.</summary>
    public static readonly Op StoredPair = new(nameof(StoredPair));

    // Unlike the indexer, these take no call in a Debug build.
    public static readonly Op FirstHalf = new(nameof(FirstHalf), "§Vector128.ToScalar({0})");
    public static readonly Op SecondHalf = new(nameof(SecondHalf), "§Vector128.GetElement({0}, 1)");
}
