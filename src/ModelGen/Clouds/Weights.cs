using System.Numerics;
using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The particles' log weights, and linear weights derived from them. Each block's linear weights are relative to its own
/// largest, so one pass can compute them; sums over blocks are taken in order, so threads cannot change them.
/// </summary>
internal sealed class Weights
{
    // Between the two columns of log weights, so that the two that an update writes are neighbours.
    private const int LinearColumn = 1;

    private readonly Cloud cloud;
    private readonly Columns storage;
    private readonly BlockSums[] blocks;
    private readonly double[] ones;
    private int current;
    private bool linearIsCurrent;
    private bool normalizedIsCurrent;
    private double stagedLogTotal;
    private double stagedSampleSize;
    private int heaviestBlock;

    public Weights(Cloud cloud)
    {
        this.cloud = cloud;
        storage = new Columns(3, cloud.Count);
        blocks = new BlockSums[cloud.Blocks];

        // The last block reads from where exactly its own count of ones is left.
        int count = Math.Min(cloud.Count, BlockLayout.Size);
        ones = new double[count + BlockLayout.Granule];
        ones.AsSpan(0, count).Fill(1);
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

    /// <summary>The first particle with the largest weight.</summary>
    public int Heaviest
    {
        get
        {
            Refresh();
            return AreEqual ? 0 : heaviestBlock * BlockLayout.Size + Linear(heaviestBlock).IndexOfBits(1);
        }
    }

    /// <summary>The block of <see cref="Heaviest"/>. Call <see cref="Refresh"/> first.</summary>
    public int HeaviestBlock => AreEqual ? 0 : heaviestBlock;

    public bool IsAlive(int particle) => AreEqual || Logs[particle] > double.NegativeInfinity;

    /// <summary>A block's linear weights. Call <see cref="Refresh"/> first.</summary>
    public ReadOnlySpan<double> Linear(int block) =>
        AreEqual
            ? ones.AsSpan(ones.Length - BlockLayout.Granule - cloud.CountIn(block), cloud.LanesIn(block))
            : cloud.Lanes(storage[LinearColumn], block);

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
            NextLogs.Clear();
            for (int block = 0; block < blocks.Length; block++)
            {
                Dense.AddScaled(cloud.Lanes(NextLogs, block), Scale(block), Linear(block));
            }

            normalizedIsCurrent = true;
        }

        return NextLogs[..cloud.Count];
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
        if (!weights.IsEmpty)
        {
            NextLogs.Clear();
            weights.CopyTo(NextLogs);
            foreach (ref Vector<double> weight in NextLogs.Vectors())
            {
                weight = LaneMath.Log(weight);
            }

            StageAll();
            Commit();
        }
    }

    public void Transfer(ref Archive archive)
    {
        bool areEqual = archive.Flag(AreEqual);
        if (AreEqual)
        {
            Logs.Clear();
        }

        archive.LogWeights(archive.IsReading ? NextLogs : Logs, cloud.Count);
        if (archive.IsReading)
        {
            StageAll();
            Commit();
            if (areEqual)
            {
                MakeEqual();
            }
        }
    }

    public void MakeEqual()
    {
        (AreEqual, normalizedIsCurrent) = (true, false);
        LogTotal = Math.Log(cloud.Count);
        EffectiveSampleSize = cloud.Count;
    }

    /// <summary>Begins writing next weights. They take over the linear weights, which a failed step must derive again.</summary>
    public void BeginStaging() => linearIsCurrent = normalizedIsCurrent = false;

    /// <summary>Takes in one block of <see cref="NextLogs"/>, whose largest value is given.</summary>
    public void Stage(int block, double largest) =>
        Derive(
            block,
            cloud.Lanes(NextLogs, block),
            largest,
            cloud.Ahead(storage, (block + 1) * BlockLayout.Size, 1 - current, 3 - current)
        );

    /// <summary>Takes in one block of <see cref="NextLogs"/>.</summary>
    public void Stage(int block) => Derive(block, cloud.Lanes(NextLogs, block));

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
            heaviestBlock = blocks[block].Largest > blocks[heaviestBlock].Largest ? block : heaviestBlock;
        }

        double largest = blocks[heaviestBlock].Largest,
            sum = 0,
            squares = 0;
        if (double.IsNegativeInfinity(largest))
        {
            return largest;
        }

        foreach (ref BlockSums block in blocks.AsSpan())
        {
            block.Scale = Math.Exp(block.Largest - largest);
            sum += block.Scale * block.Sum;
            squares += block.Scale * block.Scale * block.SumOfSquares;
        }

        foreach (ref BlockSums block in blocks.AsSpan())
        {
            block.Scale /= sum;
        }

        stagedSampleSize = Math.Clamp(sum * sum / squares, 1, cloud.Count);
        return stagedLogTotal = largest + Math.Log(sum);
    }

    /// <summary>Makes the staged weights current.</summary>
    public void Commit()
    {
        current = 1 - current;
        (LogTotal, EffectiveSampleSize) = (stagedLogTotal, stagedSampleSize);
        AreEqual = false;
        linearIsCurrent = true;
    }

    /// <summary>Makes sure that the linear weights are those of the current log weights.</summary>
    public void Refresh()
    {
        if (!AreEqual && !linearIsCurrent)
        {
            var pass = new RefreshPass(this);
            cloud.Team.Run(ref pass, blocks.Length);
            FinishStaging();
            linearIsCurrent = true;
        }
    }

    private void Derive(int block, Span<double> logs) =>
        Derive(block, logs, BlockLoops.Best.AddLogWeights(logs, logs, default, 0), default);

    private void Derive(int block, ReadOnlySpan<double> logs, double largest, Lookahead ahead)
    {
        ref BlockSums sums = ref blocks[block];
        sums.Largest = largest;
        (sums.Sum, sums.SumOfSquares) = BlockLoops.Best.Exponentiate(
            cloud.Lanes(storage[LinearColumn], block),
            logs,
            largest,
            ahead
        );
    }

    private struct BlockSums
    {
        public double Largest,
            Sum,
            SumOfSquares,
            Scale;
    }

    private readonly struct RefreshPass(Weights weights) : IBlockWork
    {
        public void Run(int block, int member) => weights.Derive(block, weights.cloud.Lanes(weights.Logs, block));
    }
}
