using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace ModelGen;

/// <summary>One thread of the <see cref="WorkerPool"/>, which works for one scheduler at a time.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Workers last as long as the process.")]
internal sealed class Worker
{
    // The states, in the order that a worker goes through them.
    private const int Idle = 0;
    private const int Reserved = 1;
    private const int Offered = 2;
    private const int Working = 3;
    private const int Finished = 4;

    // The passes of a step follow each other within microseconds; waking a sleeping thread takes tens of them.
    private static readonly long SpinTicks = Stopwatch.Frequency / 10_000;

    private readonly AutoResetEvent wake = new(false);
    private int state;
    private int isAsleep;
    private BlockScheduler? scheduler;
    private int thread;

    public static Worker Start()
    {
        var worker = new Worker();
        var background = new Thread(worker.RunForever) { IsBackground = true, Name = "ModelGen worker" };
        background.UnsafeStart();
        return worker;
    }

    public bool TryReserve() => TryChangeState(from: Idle, to: Reserved);

    /// <summary>Asks a reserved worker to join in as one of a scheduler's threads.</summary>
    public void Offer(BlockScheduler scheduler, int thread)
    {
        this.scheduler = scheduler;
        this.thread = thread;
        Interlocked.Exchange(ref state, Offered);

        bool wasAsleep = Interlocked.Exchange(ref isAsleep, 0) == 1;
        if (wasAsleep)
        {
            wake.Set();
        }
    }

    /// <summary>Withdraws the offer, or waits for the worker to finish its last batch.</summary>
    public void Release()
    {
        bool wasWithdrawn = TryChangeState(from: Offered, to: Reserved);
        if (!wasWithdrawn)
        {
            SpinWait spinner = default;
            while (Volatile.Read(ref state) != Finished)
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }
        }

        scheduler = null;
        Volatile.Write(ref state, Idle);
    }

    private bool TryChangeState(int from, int to) => Interlocked.CompareExchange(ref state, to, from) == from;

    private void RunForever()
    {
        while (true)
        {
            AwaitOffer();
            if (TryChangeState(from: Offered, to: Working))
            {
                scheduler!.RunRemainingBlocks(thread);
                Volatile.Write(ref state, Finished);
            }
        }
    }

    private void AwaitOffer()
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        SpinWait spinner = default;
        while (Stopwatch.GetTimestamp() < deadline)
        {
            if (Volatile.Read(ref state) == Offered)
            {
                return;
            }

            spinner.SpinOnce(sleep1Threshold: -1);
        }

        // An offer made just before the flag was set would not wake this thread, so look once more.
        Interlocked.Exchange(ref isAsleep, 1);
        if (Volatile.Read(ref state) != Offered)
        {
            wake.WaitOne();
        }
    }
}
