using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>Sums that each block makes with its own linear weights, added in block order into expectations.</summary>
internal sealed class BlockTotals(Cloud cloud, int width)
{
    private readonly double[] sums = new double[cloud.Blocks * width];

    public Span<double> Of(int block) => sums.AsSpan().Row(block, width);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Total(int index)
    {
        double total = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            double scale = cloud.Weights.Scale(block);
            total += scale > 0 ? scale * sums[block * width + index] : 0;
        }

        return total;
    }
}
