using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Fills a block's first scratch columns with draws. Each column has a stream of its own.</summary>
internal static class BlockDraws
{
    private const int NoPrefetch = -1;

    /// <summary>Makes the draws that a kernel needs: its normal ones, and then its uniform ones.</summary>
    public static void ForKernel(
        Cloud cloud,
        KernelPlan plan,
        ulong stream,
        int block,
        Columns scratch,
        int prefetchRow = NoPrefetch
    )
    {
        Normals(cloud, plan.Normals, stream, block, scratch, prefetchRow);

        int count = cloud.CountIn(block);
        for (int column = plan.Normals; column < plan.Normals + plan.Uniforms; column++)
        {
            Span<double> draws = scratch[column][..BlockLayout.Pad(count)];
            BlockLoops.Best.FillUniform(draws, RandomBits.Substream(stream, column), Cloud.StartOf(block));
            Pad(draws, count);
        }
    }

    /// <summary>Makes standard normal draws, and meanwhile fetches the current particles from a row on.</summary>
    public static void Normals(
        Cloud cloud,
        int columns,
        ulong stream,
        int block,
        Columns scratch,
        int prefetchRow = NoPrefetch
    )
    {
        int count = cloud.CountIn(block);
        for (int column = 0; column < columns; column++)
        {
            // Each column of draws fetches its share of the columns that the move will read.
            int from = cloud.Current.Count * column / columns;
            int to = cloud.Current.Count * (column + 1) / columns;
            Lookahead ahead = prefetchRow >= 0 ? cloud.Prefetch(cloud.Current, prefetchRow, from, to) : default;

            Span<double> draws = scratch[column][..BlockLayout.Pad(count)];
            BlockLoops.Best.FillNormal(draws, RandomBits.Substream(stream, column), Cloud.StartOf(block), ahead);
            Pad(draws, count);
        }
    }

    // A padding lane must not go anywhere that no particle goes, where opaque code might throw.
    private static void Pad(Span<double> draws, int count) => draws[count..].Fill(draws[count - 1]);
}
