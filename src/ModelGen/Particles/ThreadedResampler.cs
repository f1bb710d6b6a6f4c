using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Stratified, residual and multinomial resampling on several threads. Masses add exactly, and each batch of points is
/// made apart, so it chooses just the parents that <see cref="Resample"/> does on one.
/// </summary>
internal sealed class ThreadedResampler
{
    private readonly Cloud cloud;
    private readonly Resampling scheme;
    private readonly int[] parents;
    private readonly ExpectedOffspring offspring;
    private readonly ExpectedOffspring masses;

    // For each block, and then for the end: the sums over the blocks before it.
    private readonly double[] massBefore;
    private readonly double[] wholeBefore;
    private readonly double[] logRemaining;

    private readonly double[] logShares;
    private ResamplingPoints points;

    public ThreadedResampler(Cloud cloud, Resampling scheme, int[] parents)
    {
        this.cloud = cloud;
        this.scheme = scheme;
        this.parents = parents;
        offspring = new ExpectedOffspring(total: 1, cloud.Count);
        masses = offspring with { KeepsOnlyFractions = scheme == Resampling.Residual };

        massBefore = new double[cloud.Blocks + 1];
        wholeBefore = new double[cloud.Blocks + 1];
        logRemaining = new double[cloud.Blocks + 1];
        logShares = ResamplingPoints.AreIndependent(scheme) ? new double[cloud.Current.Length] : [];
    }

    private enum Stage
    {
        Sum,
        Draw,
        Search,
    }

    public void Fill(Weights weights, ulong stream)
    {
        ReadOnlySpan<double> normalized = weights.Normalized();
        Run(Stage.Sum, weights);
        Scans.RunningSum(massBefore, start: 0);
        Scans.RunningSum(wholeBefore, start: 0);

        int count = cloud.Count - FirstSlotOf(cloud.Blocks);
        bool hasMass = massBefore[^1] > 0;
        points = new ResamplingPoints(scheme, hasMass ? count : 0, massBefore[^1], masses.Quantum, stream);
        if (ResamplingPoints.AreIndependent(scheme))
        {
            Run(Stage.Draw, weights);

            // In the order of one thread, since these sums round.
            for (int batch = 0; batch < points.Batches; batch++)
            {
                logRemaining[batch + 1] += logRemaining[batch];
            }
        }

        Run(Stage.Search, weights);
        if (!hasMass)
        {
            Resample.FillWithLast(normalized, parents.AsSpan(cloud.Count - count, count));
        }
    }

    private void Run(Stage stage, Weights weights)
    {
        var pass = new Pass(this, weights, stage);
        cloud.ForEachBlock(ref pass);
    }

    // Where a block's whole offspring go.
    private int FirstSlotOf(int block) => (int)Math.Min(wholeBefore[block], cloud.Count);

    private void Sum(ReadOnlySpan<double> weights, int block)
    {
        ReadOnlySpan<double> own = weights.Slice(Cloud.StartOf(block), cloud.CountIn(block));
        massBefore[block + 1] = masses.Total(own);
        wholeBefore[block + 1] = masses.KeepsOnlyFractions ? offspring.Total(own) - massBefore[block + 1] : 0;
    }

    // There are never more batches than blocks, so each block does the batch of its number.
    private void Draw(ReadOnlySpan<double> weights, int block)
    {
        int first = Cloud.StartOf(block);
        Span<int> slots = parents.AsSpan(FirstSlotOf(block)..FirstSlotOf(block + 1));
        Resample.FillWholeOffspring(weights.Slice(first, cloud.CountIn(block)), offspring, slots, first);
        if (block < points.Batches)
        {
            logRemaining[block + 1] = points.DrawLogShares(logShares.AsSpan(first), block);
        }
    }

    [SkipLocalsInit]
    private void Search(ReadOnlySpan<double> weights, int batch)
    {
        if (batch >= points.Batches)
        {
            return;
        }

        int first = Cloud.StartOf(batch);
        Span<double> room = stackalloc double[InverseCdf.Room];
        if (ResamplingPoints.AreIndependent(scheme))
        {
            points.PlaceInOrder(room, batch, logShares.AsSpan(first), logRemaining[batch]);
        }
        else
        {
            points.PlaceInStrata(room, batch);
        }

        int block = InverseCdf.CountUpTo(massBefore, room[0]) - 1;
        Span<double> ends = stackalloc double[InverseCdf.Room];
        var inverseCdf = new InverseCdf(weights, masses, ends, Cloud.StartOf(block), massBefore[block]);
        inverseCdf.FindParents(room, parents.AsSpan(cloud.Count - points.Count + first, points.CountIn(batch)));
    }

    private struct Pass(ThreadedResampler resampler, Weights weights, Stage stage) : IBlockWork
    {
        public void Share(ref Handoff handoff)
        {
            handoff.Share(ref resampler);
            handoff.Share(ref weights);
            handoff.Share(ref stage);
        }

        public void Run(int block, int thread)
        {
            ReadOnlySpan<double> normalized = weights.LatestNormalized;
            switch (stage)
            {
                case Stage.Sum:
                    resampler.Sum(normalized, block);
                    break;
                case Stage.Draw:
                    resampler.Draw(normalized, block);
                    break;
                default:
                    resampler.Search(normalized, block);
                    break;
            }
        }
    }
}
