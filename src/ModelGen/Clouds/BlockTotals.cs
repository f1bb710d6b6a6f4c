using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>Sums that each block makes with its own linear weights, added in block order into expectations.</summary>
internal sealed class BlockTotals(Cloud cloud, int sumsPerBlock)
{
    private readonly double[] sums = new double[checked(cloud.Blocks * sumsPerBlock)];

    public Span<double> Of(int block) => sums.AsSpan().Row(block, sumsPerBlock);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Total(int index)
    {
        double total = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            double scale = cloud.Weights.Scale(block);
            if (scale > 0)
            {
                total += scale * sums[block * sumsPerBlock + index];
            }
        }

        return total;
    }
}
