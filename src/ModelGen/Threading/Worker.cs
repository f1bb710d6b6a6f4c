using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// One place in the <see cref="WorkerPool"/>, which works for one scheduler at a time. Its thread starts with an offer
/// of work, and ends when none has come for a while.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The event lasts as long as the pool.")]
internal sealed class Worker
{
    // The states, in the order that a worker goes through them.
    private const int Stopped = 0;
    private const int Idle = 1;
    private const int Reserved = 2;
    private const int Offered = 3;
    private const int Working = 4;
    private const int Finished = 5;

    // Starting a thread takes about 100 µs, so filters that step once a second keep theirs.
    private const int IdleMilliseconds = 2000;

    // About a microsecond.
    private const int SpinsBetweenChecks = 20;
    private const int ChecksBeforeYielding = 10;

    // The passes of a step follow each other within microseconds; waking a sleeping thread takes tens of them.
    private static readonly long SpinTicks = Stopwatch.Frequency / 10_000;

    private readonly AutoResetEvent wake = new(false);
    private int state;
    private int isAsleep;
    private bool needsStart;
    private volatile bool isDismissed;
    private BlockScheduler? scheduler;
    private int threadNumber;
    private volatile Thread? running;

    // Made before the previous thread ends, so that the step which starts it allocates nothing.
    private Thread? successor;

    public Worker() => successor = NewThread();

    public bool TryReserve()
    {
        if (isDismissed)
        {
            return false;
        }

        int found = Volatile.Read(ref state);
        if (found is not (Stopped or Idle) || !TryChangeState(from: found, to: Reserved))
        {
            return false;
        }

        needsStart = found == Stopped;
        return true;
    }

    /// <summary>Asks a reserved worker to join in as one of a scheduler's threads.</summary>
    public void Offer(BlockScheduler scheduler, int thread)
    {
        this.scheduler = scheduler;
        threadNumber = thread;
        Interlocked.Exchange(ref state, Offered);

        bool wasAsleep = Interlocked.Exchange(ref isAsleep, 0) == 1;
        if (needsStart)
        {
            StartThread();
        }
        else if (wasAsleep)
        {
            wake.Set();
        }
    }

    /// <summary>Withdraws the offer, or waits for the worker to finish its last batch. It never throws.</summary>
    public void Release()
    {
        bool wasWithdrawn = TryChangeState(from: Offered, to: Reserved);
        for (long checks = 0; !wasWithdrawn && Volatile.Read(ref state) != Finished; checks++)
        {
            Pause(checks);
        }

        scheduler = null;
        Volatile.Write(ref state, Idle);
    }

    /// <summary>Ends the thread as soon as it is idle, for good, and waits a little for that.</summary>
    public void Dismiss(TimeSpan patience)
    {
        isDismissed = true;
        wake.Set();
        if (running is { } thread && thread != Thread.CurrentThread)
        {
            thread.Join(patience);
        }
    }

    // SpinWait.SpinOnce would also sleep, which an interrupt turns into an exception.
    private static void Pause(long checks)
    {
        if (checks < ChecksBeforeYielding || !Thread.Yield())
        {
            Thread.SpinWait(SpinsBetweenChecks);
        }
    }

    private bool TryChangeState(int from, int to) => Interlocked.CompareExchange(ref state, to, from) == from;

    private Thread NewThread() => new(RunUntilIdle) { IsBackground = true, Name = "ModelGen worker" };

    private void StartThread()
    {
        Thread thread = successor!;
        successor = null;
        try
        {
            thread.UnsafeStart();
            running = thread;
        }
        catch (Exception exception) when (exception is OutOfMemoryException or ThreadStartException)
        {
            // The system has no thread to give. No offer is then ever taken up, and callers do the work themselves.
        }
    }

    private void RunUntilIdle()
    {
        // A thread's first wait allocates, so it is made now and not between two steps.
        wake.WaitOne(0);

        // .NET keeps a thread's latest exception, which may be the user's, so a thread that has had one does not stay.
        bool hasThrown = false;
        while (true)
        {
            bool mayHaveOffer = SpinForOffer() || (!hasThrown && !isDismissed && SleepUntilWoken());
            if (TryChangeState(from: Offered, to: Working))
            {
                hasThrown |= !Help();
                Volatile.Write(ref state, Finished);
            }
            else if (!mayHaveOffer && TryStop())
            {
                return;
            }
        }
    }

    // In a frame of its own, so that the idle thread's stack holds no reference to the scheduler.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Help() => scheduler!.Help(threadNumber);

    private bool SpinForOffer()
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (long checks = 0; Stopwatch.GetTimestamp() < deadline; checks++)
        {
            if (Volatile.Read(ref state) == Offered)
            {
                return true;
            }

            Pause(checks);
        }

        return false;
    }

    /// <summary>Returns false if the time ran out.</summary>
    private bool SleepUntilWoken()
    {
        // An offer made just before the flag was set would not wake this thread, so look once more.
        Interlocked.Exchange(ref isAsleep, 1);
        try
        {
            return Volatile.Read(ref state) == Offered || wake.WaitOne(IdleMilliseconds);
        }
        catch (ThreadInterruptedException)
        {
            // An idle worker has no caller to tell, so it takes an interrupt as a request to stop.
            return false;
        }
    }

    private bool TryStop()
    {
        try
        {
            successor ??= NewThread();
        }
        catch (OutOfMemoryException)
        {
            // Unhandled, it would end the process. The worker ends for good instead.
            isDismissed = true;
            return TryChangeState(from: Idle, to: Reserved);
        }

        return TryChangeState(from: Idle, to: Stopped);
    }
}
