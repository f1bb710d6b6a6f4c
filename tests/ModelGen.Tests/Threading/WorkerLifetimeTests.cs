using System.Runtime.CompilerServices;
using System.Runtime.Loader;

namespace ModelGen.Tests;

public class WorkerLifetimeTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    [MultiCoreFact]
    public void A_load_context_that_holds_the_runtime_unloads() => AssertUnloads(withRuntime: true, fails: false);

    [MultiCoreFact]
    public void A_load_context_that_holds_only_the_model_unloads() => AssertUnloads(withRuntime: false, fails: false);

    [MultiCoreFact]
    public void A_load_context_unloads_after_its_model_has_thrown_on_a_worker() =>
        AssertUnloads(withRuntime: false, fails: true);

    [MultiCoreFact]
    public void An_idle_worker_ends_and_the_next_step_replaces_it_without_allocating()
    {
        var meeting = new Meeting();
        var filter = new Puppet.ParticleFilter(new Puppet { Outside = meeting.Attend }, TwoThreads());
        filter.UpdateOpaque();
        Thread first = meeting.Worker!;
        Assert.True(first.Join(Patience));

        meeting.Worker = null;
        long before = GC.GetAllocatedBytesForCurrentThread();
        filter.UpdateOpaque();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.NotSame(first, meeting.Worker);
    }

    /// <summary>What a plug-in does. It is called by name, in another context's copy of this assembly.</summary>
    private static void RunPlugIn(bool fails)
    {
        var meeting = new Meeting { WorkerThrows = fails };
        var filter = new Puppet.ParticleFilter(new Puppet { Outside = meeting.Attend }, TwoThreads());
        Assert.Equal(fails, Record.Exception(() => filter.UpdateOpaque()) is not null);
    }

    private static ParticleOptions TwoThreads() => Particles(50_000) with { MaxThreads = 2 };

    private static void AssertUnloads(bool withRuntime, bool fails)
    {
        WeakReference context = LoadRunAndUnload(withRuntime, fails);
        for (int collections = 0; collections < 20 && context.IsAlive; collections++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Assert.False(context.IsAlive);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference LoadRunAndUnload(bool withRuntime, bool fails)
    {
        var context = new AssemblyLoadContext("plug-in", isCollectible: true);
        if (withRuntime)
        {
            context.LoadFromAssemblyPath(typeof(Noise).Assembly.Location);
        }

        Type own = typeof(WorkerLifetimeTests);
        Type copy = context.LoadFromAssemblyPath(own.Assembly.Location).GetType(own.FullName!)!;
        Delegate.CreateDelegate(typeof(Action<bool>), copy, nameof(RunPlugIn)).DynamicInvoke(fails);
        context.Unload();
        return new WeakReference(context);
    }

    /// <summary>A likelihood that holds up the calling thread until a worker has joined in.</summary>
    private sealed class Meeting
    {
        private readonly Thread caller = Thread.CurrentThread;

        public volatile Thread? Worker;

        public bool WorkerThrows { get; init; }

        public double Attend(double x)
        {
            if (Thread.CurrentThread != caller)
            {
                Worker = Thread.CurrentThread;
                return WorkerThrows ? throw new InvalidOperationException() : 0;
            }

            long deadline = Environment.TickCount64 + (long)Patience.TotalMilliseconds;
            while (Worker is null && Environment.TickCount64 < deadline)
            {
                Thread.Yield();
            }

            return Worker is null ? throw new TimeoutException("No worker took part.") : 0;
        }
    }
}
