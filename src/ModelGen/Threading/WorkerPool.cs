namespace ModelGen;

/// <summary>
/// The process's background threads, at most one fewer than the cores, which schedulers borrow. They are not the .NET
/// thread pool's, because queueing there can allocate, and a busy pool would leave a filter without help.
/// </summary>
internal static class WorkerPool
{
    private static readonly Lock StartLock = new();
    private static volatile Worker[] started = [];

    public static int Capacity { get; } = Environment.ProcessorCount - 1;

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
                Worker worker = Worker.Start();
                started = [.. started, worker];
            }
        }
    }

    /// <summary>Offers a scheduler's work to idle workers.</summary>
    /// <returns>How many it put in <paramref name="borrowed"/>. Each must be released.</returns>
    public static int Borrow(BlockScheduler scheduler, Span<Worker?> borrowed)
    {
        int count = 0;
        foreach (Worker worker in started)
        {
            if (count < borrowed.Length && worker.TryReserve())
            {
                borrowed[count] = worker;
                count++;

                // The caller is thread 0, so workers are numbered from 1.
                worker.Offer(scheduler, thread: count);
            }
        }

        return count;
    }
}
