using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// Finds the particles at rising points of the cumulative mass, a batch of points at a time. It sums the masses a chunk
/// of particles at a time, as the points reach them.
/// </summary>
/// <param name="weights">All the particles' weights.</param>
/// <param name="masses">What each weight counts for.</param>
/// <param name="room"><see cref="Room"/> numbers, for where each particle of a chunk ends.</param>
/// <param name="nextParticle">The particle to start from.</param>
/// <param name="top">The mass of the particles before it.</param>
internal ref struct InverseCdf(
    ReadOnlySpan<double> weights,
    ExpectedOffspring masses,
    Span<double> room,
    int nextParticle = 0,
    double top = 0
)
{
    /// <summary>The length of a batch of points, or a chunk of particles, with its padding.</summary>
    public const int Room = BlockLayout.Size + BlockLayout.Granule;

    private readonly ReadOnlySpan<double> weights = weights;
    private readonly Span<double> ends = room;
    private int chunkLength;
    private double bottom;

    /// <summary>How many of some rising values are at most a limit.</summary>
    public static int CountUpTo(ReadOnlySpan<double> values, double limit)
    {
        int low = 0;
        int high = values.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = values[middle] <= limit ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>Finds the parent at each point of the next batch.</summary>
    /// <param name="points">One for each parent, below the total mass, and then room for a granule more.</param>
    /// <param name="parents">Where to write.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindParents(scoped Span<double> points, scoped Span<int> parents)
    {
        int count = parents.Length;
        points.Slice(count, BlockLayout.Granule).Fill(points[count - 1]);

        // Rounding can put the first point before the chunk that the batch before has reached.
        if (points[0] < bottom)
        {
            (nextParticle, top) = (0, 0);
        }

        for (int done = 0; done < count; )
        {
            while (points[done] >= top)
            {
                SumNextChunk();
            }

            int inChunk = CountUpTo(points[done..count], Math.BitDecrement(top));
            int passed = CountUpTo(ends[..chunkLength], points[done]);
            int firstParticle = nextParticle - chunkLength + passed;
            BlockLoops.Best.Merge(parents.Slice(done, inChunk), points[done..], ends[passed..], firstParticle);
            done += inChunk;
        }
    }

    private void SumNextChunk()
    {
        chunkLength = Math.Min(BlockLayout.Size, weights.Length - nextParticle);
        Span<double> chunk = ends[..chunkLength];
        masses.Fill(chunk, weights.Slice(nextParticle, chunkLength));
        Scans.RunningSum(chunk, top);
        ends.Slice(chunkLength, BlockLayout.Granule).Fill(double.PositiveInfinity);

        bottom = top;
        top = chunk[^1];
        nextParticle += chunkLength;
    }
}
