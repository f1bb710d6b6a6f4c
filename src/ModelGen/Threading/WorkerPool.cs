using System.Runtime.Loader;

namespace ModelGen;

/// <summary>
/// The process's background threads, at most one fewer than the cores, which schedulers borrow. They are not the .NET
/// thread pool's, because queueing there can allocate, and a busy pool would leave a filter without help.
/// </summary>
internal static class WorkerPool
{
    // An idle thread ends within a time slice. One that is still busy is not waited for.
    private static readonly TimeSpan WaitAtUnloading = TimeSpan.FromMilliseconds(100);

    private static readonly Lock GrowthLock = new();
    private static readonly ManualResetEvent AlwaysSet = new(true);
    private static volatile Worker[] workers = [];

    public static int Capacity { get; } = Environment.ProcessorCount - 1;

    public static void EnsureWorkers(int count)
    {
        if (workers.Length >= count)
        {
            return;
        }

        lock (GrowthLock)
        {
            // A thread that runs this assembly's code would keep its load context alive.
            AssemblyLoadContext? context = AssemblyLoadContext.GetLoadContext(typeof(WorkerPool).Assembly);
            if (workers.Length == 0 && context is { IsCollectible: true })
            {
                context.Unloading += DismissAll;
            }

            while (workers.Length < count)
            {
                workers = [.. workers, new Worker()];
            }
        }
    }

    /// <summary>Only a wait delivers an interrupt. Unlike a sleep, this one never gives up the processor.</summary>
    public static void ThrowIfInterrupted() => AlwaysSet.WaitOne(0);

    /// <summary>
    /// Offers a scheduler's work to idle workers. Each that it puts in <paramref name="borrowed"/> must be released.
    /// </summary>
    public static void Borrow(BlockScheduler scheduler, Span<Worker?> borrowed)
    {
        int count = 0;
        foreach (Worker worker in workers)
        {
            if (count < borrowed.Length && worker.TryReserve())
            {
                borrowed[count] = worker;
                count++;

                // The caller is thread 0, so workers are numbered from 1.
                worker.Offer(scheduler, thread: count);
            }
        }
    }

    private static void DismissAll(AssemblyLoadContext context)
    {
        bool wasInterrupted = false;
        foreach (Worker worker in workers)
        {
            try
            {
                worker.Dismiss(WaitAtUnloading);
            }
            catch (ThreadInterruptedException)
            {
                wasInterrupted = true;
            }
        }

        // An exception here would stop the unloading, so the interrupt is left for the caller's next wait.
        if (wasInterrupted)
        {
            Thread.CurrentThread.Interrupt();
        }
    }
}
