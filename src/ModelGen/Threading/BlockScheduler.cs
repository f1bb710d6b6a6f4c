using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// Shares blocks between the calling thread and whichever workers are idle, without allocating. Each thread starts on
/// its own range, which its cache may still hold, and then steals from the others. So the caller never waits for a
/// worker that has not started.
/// </summary>
internal sealed unsafe class BlockScheduler
{
    private const int CallingThread = 0;
    private const int BatchesPerThread = 16;
    private const int LargestBatch = 8;

    private readonly BlockRange[] ranges;
    private readonly Worker?[] workers;
    private readonly Lock failureLock = new();
    private void* work;
    private delegate* <void*, int, int, void> runBlock;
    private int batchSize;
    private ExceptionDispatchInfo? failure;
    private int failedBlock;

    public BlockScheduler(int threads)
    {
        Threads = Math.Min(threads, WorkerPool.Capacity + 1);
        ranges = new BlockRange[Threads];
        workers = new Worker[Threads - 1];
        WorkerPool.EnsureStarted(workers.Length);
    }

    /// <summary>The most threads that take part, the caller's included.</summary>
    public int Threads { get; }

    public void Run<TWork>(scoped ref TWork work, int blocks)
        where TWork : IBlockWork, allows ref struct
    {
        if (Threads == 1)
        {
            for (int block = 0; block < blocks; block++)
            {
                work.Run(block, CallingThread);
            }

            return;
        }

        // Work lives on the caller's stack, which does not move, and the caller stays here until every worker has left.
        this.work = Unsafe.AsPointer(ref work);
        runBlock = &RunBlock<TWork>;
        RunInParallel(blocks);
    }

    /// <summary>Does blocks until none is left.</summary>
    public void RunRemainingBlocks(int thread)
    {
        for (int offset = 0; offset < Threads; offset++)
        {
            ref BlockRange range = ref ranges[(thread + offset) % Threads];
            while (Volatile.Read(ref range.Next) < range.End)
            {
                int claimedEnd = Interlocked.Add(ref range.Next, batchSize);
                RunBatch(claimedEnd - batchSize, Math.Min(claimedEnd, range.End), thread);
            }
        }
    }

    private static void RunBlock<TWork>(void* work, int block, int thread)
        where TWork : IBlockWork, allows ref struct => Unsafe.AsRef<TWork>(work).Run(block, thread);

    private void RunInParallel(int blocks)
    {
        batchSize = Math.Clamp(blocks / (BatchesPerThread * Threads), 1, LargestBatch);
        failedBlock = int.MaxValue;
        for (int thread = 0; thread < Threads; thread++)
        {
            ranges[thread].Next = (int)((long)blocks * thread / Threads);
            ranges[thread].End = (int)((long)blocks * (thread + 1) / Threads);
        }

        int borrowed = WorkerPool.Borrow(this, workers);
        RunRemainingBlocks(CallingThread);
        foreach (Worker? worker in workers.AsSpan(0, borrowed))
        {
            worker!.Release();
        }

        ExceptionDispatchInfo? firstFailure = Interlocked.Exchange(ref failure, null);
        firstFailure?.Throw();
    }

    private void RunBatch(int first, int end, int thread)
    {
        int block = first;
        try
        {
            for (; block < end && block < Volatile.Read(ref failedBlock); block++)
            {
                runBlock(work, block, thread);
            }
        }
        catch (Exception exception)
        {
            RecordFailure(block, exception);
        }
    }

    // The lowest block's exception wins, so the caller sees the one that a single thread would have thrown.
    private void RecordFailure(int block, Exception exception)
    {
        lock (failureLock)
        {
            if (block < failedBlock)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
                failedBlock = block;
            }
        }
    }

    // Padded so that threads do not share a cache line.
    [StructLayout(LayoutKind.Explicit, Size = 128)]
    private struct BlockRange
    {
        [FieldOffset(64)]
        public int Next;

        [FieldOffset(68)]
        public int End;
    }
}
