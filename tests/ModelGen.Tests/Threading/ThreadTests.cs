namespace ModelGen.Tests;

public class ThreadTests
{
    private const int Count = 50_001;

    [Fact]
    public void One_seed_gives_the_same_bits_at_any_thread_count() =>
        Assert.Single(
            new[] { 1, 2, 3, 64 }
                .Select(threads =>
                    Run(new Turner.ParticleFilter(new Turner(), Particles(Count) with { MaxThreads = threads }))
                )
                .Distinct()
        );

    [Fact]
    public void Filters_with_one_seed_agree_when_stepped_alternately()
    {
        var first = new Walk.ParticleFilter(new Walk(), new() { Count = 1000 });
        var second = new Walk.ParticleFilter(new Walk(), new() { Count = 1000, Seed = first.Seed });
        for (int k = 0; k < 10; k++)
        {
            first.Predict();
            second.Predict();
            Assert.Equal(first.UpdateDirect(k), second.UpdateDirect(k));
        }

        Assert.Equal(first.Values(0), second.Values(0));
        Assert.NotEqual(first.Seed, new Walk.ParticleFilter(new Walk()).Seed);
    }

    [Fact]
    public void A_reset_filter_repeats_its_run()
    {
        var filter = new Turner.ParticleFilter(new Turner(), Particles(1000));
        string first = Run(filter);
        filter.Reset();
        Assert.Equal(first, Run(filter));
    }

    [Fact]
    public void An_exception_on_any_thread_reaches_the_caller_and_changes_nothing()
    {
        var model = new Puppet { Outside = x => x >= Count * 0.6 ? throw new InvalidOperationException($"{x}") : 0 };
        var filter = new Puppet.ParticleFilter(model, Particles(Count));
        filter.ResetToParticles([.. Enumerable.Range(0, Count).Select(i => (double)i)]);
        string before = Fingerprint(filter);
        for (int attempt = 0; attempt < 20; attempt++)
        {
            Assert.Equal("30001", Assert.Throws<InvalidOperationException>(() => filter.UpdateOpaque()).Message);
        }

        Assert.Equal(before, Fingerprint(filter));
        Assert.True(filter.UpdateItself().IsAccepted);
    }

    [Fact]
    public void Many_filters_run_at_once_while_the_thread_pool_is_blocked()
    {
        string expected = Run(new Turner.ParticleFilter(new Turner(), Particles(Count) with { MaxThreads = 1 }));
        var release = new TaskCompletionSource();
        for (int i = 0; i < 64; i++)
        {
            ThreadPool.QueueUserWorkItem(_ => release.Task.Wait());
        }

        var results = new string[6];
        List<Thread> threads =
        [
            .. results.Select(
                (_, i) => new Thread(() => results[i] = Run(new Turner.ParticleFilter(new Turner(), Particles(Count))))
            ),
        ];
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        release.SetResult();
        Assert.All(results, result => Assert.Equal(expected, result));
    }

    [Fact]
    public void Worker_threads_allocate_nothing_either()
    {
        var perThread = new System.Collections.Concurrent.ConcurrentDictionary<int, long[]>();
        double Probe(double x)
        {
            perThread.GetOrAdd(Environment.CurrentManagedThreadId, _ => new long[1])[0] =
                GC.GetAllocatedBytesForCurrentThread();
            return 0;
        }

        var filter = new Puppet.ParticleFilter(
            new Puppet { Outside = Probe },
            Particles(Count) with
            {
                ResampleBelow = 1,
            }
        );
        Dictionary<int, long> Steps()
        {
            for (int k = 0; k < 10; k++)
            {
                filter.Reset(9, 0.1);
                filter.UpdateItself();
                filter.Predict(0.1);
                filter.UpdateOpaque();
                _ = filter.StdDev;
            }

            return perThread
                .Where(thread => thread.Key != Environment.CurrentManagedThreadId)
                .ToDictionary(thread => thread.Key, thread => thread.Value[0]);
        }

        (Dictionary<int, long> before, Dictionary<int, long> after) = (Steps(), Steps());
        Assert.All(before, thread => Assert.Equal(thread.Value, after[thread.Key]));
        Assert.True(Environment.ProcessorCount == 1 || after.Count > 0, "No worker took part.");
    }

    private static string Run(Turner.ParticleFilter filter)
    {
        for (int k = 1; k <= 6; k++)
        {
            filter.Predict(0.2);
            filter.UpdateRadar(new(20.6 - 0.4 * k, 0.25), default, Gate.Probability(0.999));
        }

        return Fingerprint(filter) + filter.EffectiveSampleSize + filter.Particle(filter.Count - 1);
    }
}
