using System.Diagnostics;

namespace ModelGen;

/// <summary>
/// One of the process's background threads, at most one fewer than the cores, which teams borrow. They are not the thread
/// pool's, because queueing there can allocate, and a busy pool would leave a filter without help.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "Workers last as long as the process."
)]
internal sealed class Worker
{
    private const int Idle = 0,
        Reserved = 1,
        Offered = 2,
        Working = 3,
        Finished = 4;

    // The passes of a step follow each other within microseconds; waking a sleeping thread takes tens of them.
    private static readonly long SpinTicks = Stopwatch.Frequency / 10_000;
    private static readonly Lock StartLock = new();
    private static volatile Worker[] started = [];

    private readonly AutoResetEvent wake = new(false);
    private int state;
    private int isAsleep;
    private Team? team;
    private int member;

    public static int Limit { get; } = Environment.ProcessorCount - 1;

    public static void EnsureStarted(int count)
    {
        if (started.Length >= count)
        {
            return;
        }

        lock (StartLock)
        {
            while (started.Length < count)
            {
                var worker = new Worker();
                new Thread(worker.Serve) { IsBackground = true, Name = "ModelGen worker" }.UnsafeStart();
                started = [.. started, worker];
            }
        }
    }

    /// <summary>Offers a team's work to idle workers, and returns how many it put in <paramref name="hired"/>.</summary>
    public static int Hire(Team team, Span<Worker?> hired)
    {
        int count = 0;
        foreach (Worker worker in started)
        {
            if (count < hired.Length && Interlocked.CompareExchange(ref worker.state, Reserved, Idle) == Idle)
            {
                hired[count++] = worker;
                (worker.team, worker.member) = (team, count);
                Interlocked.Exchange(ref worker.state, Offered);
                if (Interlocked.Exchange(ref worker.isAsleep, 0) == 1)
                {
                    worker.wake.Set();
                }
            }
        }

        return count;
    }

    /// <summary>Withdraws the offer, or waits for the worker to finish its last batch.</summary>
    public void Dismiss()
    {
        if (Interlocked.CompareExchange(ref state, Reserved, Offered) != Offered)
        {
            for (SpinWait wait = default; Volatile.Read(ref state) != Finished; )
            {
                wait.SpinOnce(sleep1Threshold: -1);
            }
        }

        team = null;
        Volatile.Write(ref state, Idle);
    }

    private void Serve()
    {
        while (true)
        {
            AwaitOffer();
            if (Interlocked.CompareExchange(ref state, Working, Offered) == Offered)
            {
                team!.Participate(member);
                Volatile.Write(ref state, Finished);
            }
        }
    }

    private void AwaitOffer()
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (SpinWait wait = default; Stopwatch.GetTimestamp() < deadline; wait.SpinOnce(sleep1Threshold: -1))
        {
            if (Volatile.Read(ref state) == Offered)
            {
                return;
            }
        }

        Interlocked.Exchange(ref isAsleep, 1);
        if (Volatile.Read(ref state) != Offered)
        {
            wake.WaitOne();
        }
    }
}
