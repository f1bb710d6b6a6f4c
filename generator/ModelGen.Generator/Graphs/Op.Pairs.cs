namespace ModelGen.Generator.Graphs;

// The operations that take numbers into and out of a vector of two. Sums and products of such pairs are pairs.
internal sealed partial class Op
{
    public static readonly Op Pair = new(nameof(Pair), "§Vector128.Create({0}, {1})", "§Vector128.Create({0}, {1})");

    /// <summary>Two moments that were written together, and so can be read together.</summary>
    public static readonly Op StoredPair = new(nameof(StoredPair));

    public static readonly Op FirstHalf = new(nameof(FirstHalf), "{0}[0]");
    public static readonly Op SecondHalf = new(nameof(SecondHalf), "{0}[1]");
}
