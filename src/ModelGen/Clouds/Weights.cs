using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The particles' log weights, and linear weights derived from them. Each block's linear weights are relative to its
/// own largest, so one pass can compute them; sums over blocks are taken in order, so threads cannot change them.
/// </summary>
internal sealed class Weights
{
    // Between the two columns of log weights, so that the two that an update writes are neighbours.
    private const int LinearColumn = 1;

    private readonly Cloud cloud;
    private readonly Columns storage;
    private readonly BlockSums[] blocks;
    private readonly double[] ones;

    // Which of the two columns of log weights is current: 0 or 1.
    private int current;
    private bool linearIsCurrent;
    private bool normalizedIsCurrent;
    private double stagedLogTotal;
    private double stagedEffectiveSampleSize;
    private int heaviestBlock;

    public Weights(Cloud cloud)
    {
        this.cloud = cloud;
        storage = new Columns(CloudMemory.WeightColumns, cloud.Count);
        blocks = new BlockSums[cloud.Blocks];

        // The last block reads from where exactly its own count of ones is left.
        ones = new double[cloud.LargestBlock + BlockLayout.Granule];
        ones.AsSpan(0, cloud.LargestBlock).Fill(1);

        MakeEqual();
    }

    /// <summary>Whether all weights are the same. The log weights are then not stored.</summary>
    public bool AreEqual { get; private set; }

    /// <summary>log Σ exp(log weight).</summary>
    public double LogTotal { get; private set; }

    public double EffectiveSampleSize { get; private set; }

    /// <summary>The log weights, unless <see cref="AreEqual"/>.</summary>
    public Span<double> Logs => storage[2 * current];

    /// <summary>Where a step writes the next log weights.</summary>
    public Span<double> NextLogs => storage[2 - 2 * current];

    /// <summary>What <see cref="Normalized"/> has just given. Any thread may read this.</summary>
    public ReadOnlySpan<double> LatestNormalized => NextLogs[..cloud.Count];

    /// <summary>The first particle with the largest weight.</summary>
    public int Heaviest
    {
        get
        {
            Refresh();
            if (AreEqual)
            {
                return 0;
            }

            // A block's largest linear weight is exactly 1.
            int lane = Linear(heaviestBlock).IndexOfBits(1);
            return Cloud.StartOf(heaviestBlock) + lane;
        }
    }

    /// <summary>The block of <see cref="Heaviest"/>. Call <see cref="Refresh"/> first.</summary>
    public int HeaviestBlock => AreEqual ? 0 : heaviestBlock;

    public bool HasWeight(int particle) => AreEqual || Logs[particle] > double.NegativeInfinity;

    /// <summary>A block's linear weights. Call <see cref="Refresh"/> first.</summary>
    public ReadOnlySpan<double> Linear(int block)
    {
        if (AreEqual)
        {
            int endOfOnes = ones.Length - BlockLayout.Granule;
            return ones.AsSpan(endOfOnes - cloud.CountIn(block), cloud.LanesIn(block));
        }

        return cloud.Lanes(storage[LinearColumn], block);
    }

    /// <summary>The linear weights of a block that has been staged.</summary>
    public ReadOnlySpan<double> Staged(int block) => cloud.Lanes(storage[LinearColumn], block);

    /// <summary>The factor that makes a block's linear weights part of a total of 1.</summary>
    public double Scale(int block) => AreEqual ? 1.0 / cloud.Count : blocks[block].Scale;

    /// <summary>A block's share of the total weight.</summary>
    public double Mass(int block) =>
        AreEqual ? (double)cloud.CountIn(block) / cloud.Count : blocks[block].Scale * blocks[block].Sum;

    /// <summary>Weights that add up to 1, written where the next log weights will go.</summary>
    public ReadOnlySpan<double> Normalized()
    {
        Refresh();
        if (!normalizedIsCurrent)
        {
            var pass = new NormalizingPass(this);
            cloud.ForEachBlock(ref pass);
            normalizedIsCurrent = true;
        }

        return LatestNormalized;
    }

    /// <summary>Writes log weights whose total is 1, or those of equal weights.</summary>
    public void CopyNormalizedLogs(Span<double> logs, bool asEqual)
    {
        if (asEqual || AreEqual)
        {
            logs[..cloud.Count].Fill(-Math.Log(cloud.Count));
            logs[cloud.Count..].Fill(double.NegativeInfinity);
        }
        else
        {
            BlockLoops.Best.AddLogWeights(logs, Logs, default, -LogTotal);
        }
    }

    /// <summary>Takes the given linear weights, or equal ones if there are none.</summary>
    public void Set(ReadOnlySpan<double> weights)
    {
        MakeEqual();
        if (weights.IsEmpty)
        {
            return;
        }

        NextLogs.Clear();
        weights.CopyTo(NextLogs);
        foreach (ref Vector<double> weight in NextLogs.Vectors())
        {
            weight = LaneMath.Log(weight);
        }

        StageAll();
        Commit();
    }

    public void Transfer(ref Archive archive)
    {
        bool areEqual = archive.Flag(AreEqual);
        if (AreEqual)
        {
            Logs.Clear();
        }

        if (!archive.IsReading)
        {
            archive.LogWeights(Logs, cloud.Count);
            return;
        }

        archive.LogWeights(NextLogs, cloud.Count);
        StageAll();
        Commit();
        if (areEqual)
        {
            MakeEqual();
        }
    }

    public void MakeEqual()
    {
        cloud.Revision++;
        AreEqual = true;
        normalizedIsCurrent = false;
        LogTotal = Math.Log(cloud.Count);
        EffectiveSampleSize = cloud.Count;
    }

    /// <summary>
    /// Begins writing next weights. They take over the linear weights, which a failed step must derive again.
    /// </summary>
    public void BeginStaging()
    {
        linearIsCurrent = false;
        normalizedIsCurrent = false;
    }

    /// <summary>Takes in one block of <see cref="NextLogs"/>, whose largest value is given.</summary>
    public void Stage(int block, double largest)
    {
        // The following block will write the next log weights and the linear ones, which are neighbours.
        int firstWritten = 1 - current;
        Lookahead ahead = cloud.Prefetch(storage, Cloud.StartOf(block + 1), firstWritten, firstWritten + 2);
        DeriveLinear(block, cloud.Lanes(NextLogs, block), largest, ahead);
    }

    /// <summary>Takes in one block of <see cref="NextLogs"/>.</summary>
    public void Stage(int block) => DeriveLinear(block, cloud.Lanes(NextLogs, block));

    /// <summary>Takes in all of <see cref="NextLogs"/>, and returns what <see cref="FinishStaging"/> does.</summary>
    public double StageAll()
    {
        BeginStaging();
        for (int block = 0; block < blocks.Length; block++)
        {
            Stage(block);
        }

        return FinishStaging();
    }

    /// <summary>The log of the total of the staged weights, which is −∞ if none is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double FinishStaging()
    {
        heaviestBlock = 0;
        for (int block = 1; block < blocks.Length; block++)
        {
            if (blocks[block].Largest > blocks[heaviestBlock].Largest)
            {
                heaviestBlock = block;
            }
        }

        double largest = blocks[heaviestBlock].Largest;
        if (double.IsNegativeInfinity(largest))
        {
            return largest;
        }

        double sum = 0;
        double sumOfSquares = 0;
        foreach (ref BlockSums block in blocks.AsSpan())
        {
            block.Scale = Math.Exp(block.Largest - largest);
            sum += block.Scale * block.Sum;
            sumOfSquares += block.Scale * block.Scale * block.SumOfSquares;
        }

        foreach (ref BlockSums block in blocks.AsSpan())
        {
            block.Scale /= sum;
        }

        stagedEffectiveSampleSize = Math.Clamp(sum * sum / sumOfSquares, 1, cloud.Count);
        stagedLogTotal = largest + Math.Log(sum);
        return stagedLogTotal;
    }

    /// <summary>Makes the staged weights current.</summary>
    public void Commit()
    {
        cloud.Revision++;
        current = 1 - current;
        LogTotal = stagedLogTotal;
        EffectiveSampleSize = stagedEffectiveSampleSize;
        AreEqual = false;
        linearIsCurrent = true;
    }

    /// <summary>Makes sure that the linear weights are those of the current log weights.</summary>
    public void Refresh()
    {
        if (AreEqual || linearIsCurrent)
        {
            return;
        }

        var pass = new RefreshPass(this);
        cloud.ForEachBlock(ref pass);
        FinishStaging();
        linearIsCurrent = true;
    }

    private void DeriveLinear(int block, Span<double> logs)
    {
        // Adding nothing is a way to find the largest.
        double largest = BlockLoops.Best.AddLogWeights(logs, logs, previous: default, offset: 0);
        DeriveLinear(block, logs, largest, ahead: default);
    }

    private void DeriveLinear(int block, ReadOnlySpan<double> logs, double largest, Lookahead ahead)
    {
        Span<double> linear = cloud.Lanes(storage[LinearColumn], block);

        ref BlockSums sums = ref blocks[block];
        sums.Largest = largest;
        (sums.Sum, sums.SumOfSquares) = BlockLoops.Best.Exponentiate(linear, logs, largest, ahead);
    }

    /// <summary>A block's largest log weight, the sums of its linear weights, and the factor that they need.</summary>
    private struct BlockSums
    {
        public double Largest;
        public double Sum;
        public double SumOfSquares;
        public double Scale;
    }

    private struct NormalizingPass(Weights weights) : IBlockWork
    {
        public void Share(ref Handoff handoff) => handoff.Share(ref weights);

        public void Run(int block, int thread) =>
            BlockLoops.Best.Scale(
                weights.cloud.Lanes(weights.NextLogs, block),
                weights.Linear(block),
                weights.Scale(block)
            );
    }

    private struct RefreshPass(Weights weights) : IBlockWork
    {
        public void Share(ref Handoff handoff) => handoff.Share(ref weights);

        public void Run(int block, int thread) => weights.DeriveLinear(block, weights.cloud.Lanes(weights.Logs, block));
    }
}
