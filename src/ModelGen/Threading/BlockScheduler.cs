using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Shares blocks between the calling thread and whichever workers are idle, without allocating. Each thread starts on
/// its own range, which its cache may still hold, and then steals from the others. So the caller never waits for a
/// worker that has not started. It takes no lock, since an interrupt could end the wait for one.
/// </summary>
internal sealed unsafe class BlockScheduler
{
    private const int CallingThread = 0;
    private const int BatchesPerThread = 16;
    private const int LargestBatch = 8;

    private readonly BlockRange[] ranges;
    private readonly Worker?[] workers;
    private readonly (int Block, Exception? Exception)[] failures;
    private readonly HandoffBuffer? buffer;
    private delegate* <BlockScheduler, int, void> receiveAndRun;
    private int threadsInUse;
    private int batchSize;
    private int lowestFailedBlock;

    public BlockScheduler(int threads)
    {
        Threads = Math.Min(threads, WorkerPool.Capacity + 1);
        threadsInUse = Threads;
        ranges = new BlockRange[Threads];
        workers = new Worker[Threads - 1];
        failures = new (int, Exception?)[Threads];
        if (Threads > 1)
        {
            buffer = new HandoffBuffer();
            WorkerPool.EnsureWorkers(workers.Length);
        }
    }

    /// <summary>The most threads that take part, the caller's included.</summary>
    public int Threads { get; }

    /// <summary>Does the blocks in order, on the calling thread.</summary>
    public static void RunAlone<TWork>(scoped ref TWork work, int blocks)
        where TWork : struct, IBlockWork, allows ref struct
    {
        for (int block = 0; block < blocks; block++)
        {
            work.Run(block, CallingThread);
        }
    }

    /// <summary>Keeps later passes to at most this many threads.</summary>
    public void Limit(int threads) => threadsInUse = Math.Min(threads, Threads);

    /// <summary>
    /// A step on several threads waits for them, so like other waits it ends in a pending interrupt. It does so before
    /// it starts. An interrupt that comes later stays pending.
    /// </summary>
    public void ThrowIfInterrupted()
    {
        if (threadsInUse > 1)
        {
            WorkerPool.ThrowIfInterrupted();
        }
    }

    public void Run<TWork>(scoped ref TWork work, int blocks)
        where TWork : struct, IBlockWork, allows ref struct
    {
        if (threadsInUse == 1)
        {
            RunAlone(ref work, blocks);
        }
        else
        {
            RunShared(ref work, blocks);
        }
    }

    /// <summary>Does blocks on a worker until none is left, and says whether they all returned.</summary>
    public bool Help(int thread)
    {
        try
        {
            receiveAndRun(this, thread);
        }
        catch (Exception exception)
        {
            // Even before its first block a worker can run out of memory, which must not end the process.
            RecordFailure(block: 0, exception, thread);
        }

        return failures[thread].Exception is null;
    }

    private static void ReceiveAndRun<TWork>(BlockScheduler scheduler, int thread)
        where TWork : struct, IBlockWork, allows ref struct
    {
        TWork work = default;
        var handoff = new Handoff(scheduler.buffer!, HandoffMode.Receive);
        work.Share(ref handoff);
        scheduler.RunRemainingBlocks(ref work, thread);
    }

    private void RunShared<TWork>(scoped ref TWork work, int blocks)
        where TWork : struct, IBlockWork, allows ref struct
    {
        try
        {
            PinAndRun(ref work, blocks);
            ThrowFirstFailure();
        }
        finally
        {
            buffer!.Clear();
            Array.Clear(failures);
        }
    }

    // A frame can pin only a fixed number of spans, so each level of the recursion pins one.
    private void PinAndRun<TWork>(scoped ref TWork work, int blocks)
        where TWork : struct, IBlockWork, allows ref struct
    {
        var inspection = new Handoff(buffer!, HandoffMode.Inspect);
        work.Share(ref inspection);
        if (inspection.IsConfined)
        {
            RunAlone(ref work, blocks);
        }
        else if (inspection.HasUnpinned)
        {
            fixed (byte* start = &inspection.Unpinned)
            {
                buffer!.Addresses.Add((nint)start);
                PinAndRun(ref work, blocks);
            }
        }
        else
        {
            Send(work);
            RunInParallel(ref work, blocks);
        }
    }

    // Sending empties the work, so this takes a copy.
    private void Send<TWork>(TWork work)
        where TWork : struct, IBlockWork, allows ref struct
    {
        var handoff = new Handoff(buffer!, HandoffMode.Send);
        work.Share(ref handoff);
        receiveAndRun = &ReceiveAndRun<TWork>;
    }

    private void RunInParallel<TWork>(scoped ref TWork work, int blocks)
        where TWork : struct, IBlockWork, allows ref struct
    {
        batchSize = Math.Clamp(blocks / (BatchesPerThread * threadsInUse), 1, LargestBatch);
        lowestFailedBlock = int.MaxValue;
        for (int thread = 0; thread < threadsInUse; thread++)
        {
            ranges[thread].Next = (int)((long)blocks * thread / threadsInUse);
            ranges[thread].End = (int)((long)blocks * (thread + 1) / threadsInUse);
        }

        try
        {
            WorkerPool.Borrow(this, workers.AsSpan(0, threadsInUse - 1));
            RunRemainingBlocks(ref work, CallingThread);
        }
        finally
        {
            // Whatever has happened, no worker may outlast the pass.
            foreach (ref Worker? worker in workers.AsSpan())
            {
                worker?.Release();
                worker = null;
            }
        }
    }

    private void RunRemainingBlocks<TWork>(scoped ref TWork work, int thread)
        where TWork : struct, IBlockWork, allows ref struct
    {
        for (int offset = 0; offset < threadsInUse; offset++)
        {
            ref BlockRange range = ref ranges[(thread + offset) % threadsInUse];
            while (Volatile.Read(ref range.Next) < range.End)
            {
                int claimedEnd = Interlocked.Add(ref range.Next, batchSize);
                RunBatch(ref work, claimedEnd - batchSize, Math.Min(claimedEnd, range.End), thread);
            }
        }
    }

    private void RunBatch<TWork>(scoped ref TWork work, int first, int end, int thread)
        where TWork : struct, IBlockWork, allows ref struct
    {
        int block = first;
        try
        {
            for (; block < end && block < Volatile.Read(ref lowestFailedBlock); block++)
            {
                work.Run(block, thread);
            }
        }
        catch (Exception exception)
        {
            RecordFailure(block, exception, thread);
        }
    }

    // The lowest block's exception wins, so the caller sees the one that a single thread would have thrown. An
    // interrupt of the model's own code comes before them all, or it would be lost.
    private void RecordFailure(int block, Exception exception, int thread)
    {
        int rank = exception is ThreadInterruptedException ? -1 : block;
        failures[thread] = (rank, exception);

        int lowest = Volatile.Read(ref lowestFailedBlock);
        while (rank < lowest && Interlocked.CompareExchange(ref lowestFailedBlock, rank, lowest) != lowest)
        {
            lowest = Volatile.Read(ref lowestFailedBlock);
        }
    }

    private void ThrowFirstFailure()
    {
        foreach ((int block, Exception? exception) in failures)
        {
            if (exception is not null && block == lowestFailedBlock)
            {
                ExceptionDispatchInfo.Throw(exception);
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
