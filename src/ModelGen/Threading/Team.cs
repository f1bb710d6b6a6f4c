using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>Work that is split into blocks which do not depend on each other.</summary>
internal interface IBlockWork
{
    /// <param name="block">The block to do.</param>
    /// <param name="member">Which of the team's threads this is, for choosing scratch memory.</param>
    void Run(int block, int member);
}

/// <summary>
/// Shares blocks between the calling thread and whichever workers are idle, without allocating. Each member starts on
/// its own share, which its cache may still hold, and then takes from the others. So the caller never waits for a
/// worker that has not started.
/// </summary>
internal sealed unsafe class Team
{
    private readonly Share[] shares;
    private readonly Worker?[] helpers;
    private readonly Lock failureLock = new();
    private void* work;
    private delegate* <void*, int, int, void> runBlock;
    private int batch;
    private ExceptionDispatchInfo? failure;
    private int failedBlock;

    public Team(int size)
    {
        Size = Math.Min(size, Worker.Limit + 1);
        shares = new Share[Size];
        helpers = new Worker[Size - 1];
        Worker.EnsureStarted(helpers.Length);
    }

    public int Size { get; }

    public void Run<TWork>(scoped ref TWork work, int blocks)
        where TWork : IBlockWork, allows ref struct
    {
        if (Size == 1)
        {
            for (int block = 0; block < blocks; block++)
            {
                work.Run(block, 0);
            }

            return;
        }

        // Work lives on the caller's stack, which does not move, and the caller stays here until every helper has left.
        this.work = Unsafe.AsPointer(ref work);
        runBlock = &RunBlock<TWork>;
        RunTogether(blocks);
    }

    /// <summary>Does blocks until none is left.</summary>
    public void Participate(int member)
    {
        for (int offset = 0; offset < Size; offset++)
        {
            ref Share share = ref shares[(member + offset) % Size];
            while (Volatile.Read(ref share.Next) < share.End)
            {
                int end = Interlocked.Add(ref share.Next, batch);
                RunBatch(end - batch, Math.Min(end, share.End), member);
            }
        }
    }

    private static void RunBlock<TWork>(void* work, int block, int member)
        where TWork : IBlockWork, allows ref struct => Unsafe.AsRef<TWork>(work).Run(block, member);

    private void RunTogether(int blocks)
    {
        batch = Math.Clamp(blocks / (16 * Size), 1, 8);
        failedBlock = int.MaxValue;
        for (int member = 0; member < Size; member++)
        {
            shares[member].Next = (int)((long)blocks * member / Size);
            shares[member].End = (int)((long)blocks * (member + 1) / Size);
        }

        int hired = Worker.Hire(this, helpers);
        Participate(0);
        foreach (Worker? helper in helpers.AsSpan(0, hired))
        {
            helper!.Dismiss();
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    // The lowest block's exception wins, so the caller sees the one that a single thread would have thrown.
    private void RunBatch(int block, int end, int member)
    {
        try
        {
            for (; block < end && block < Volatile.Read(ref failedBlock); block++)
            {
                runBlock(work, block, member);
            }
        }
        catch (Exception exception)
        {
            lock (failureLock)
            {
                if (block < failedBlock)
                {
                    (failedBlock, failure) = (block, ExceptionDispatchInfo.Capture(exception));
                }
            }
        }
    }

    // Padded so that members do not share a cache line.
    [StructLayout(LayoutKind.Explicit, Size = 128)]
    private struct Share
    {
        [FieldOffset(64)]
        public int Next;

        [FieldOffset(68)]
        public int End;
    }
}
