namespace ModelGen.Tests;

/// <summary>Skips a test of the workers on a machine that has none.</summary>
public sealed class MultiCoreFactAttribute : FactAttribute
{
    public MultiCoreFactAttribute() => Skip = Environment.ProcessorCount == 1 ? "It needs two cores." : null;
}

public class InterruptTests
{
    private const int Count = 20_001;

    [MultiCoreFact]
    public void A_pending_interrupt_ends_a_threaded_step_before_it_changes_anything()
    {
        var filter = new Cart.ParticleFilter(new Cart(), Particles(Count) with { Boosting = 2 });
        filter.Predict(1);
        string before = Fingerprint(filter);
        Action[] steps =
        [
            () => filter.Predict(1),
            () => filter.UpdatePosition(1),
            () => filter.UpdatePosition(1, Gate.Nis(9)),
            () => filter.ScorePosition(1),
            () => filter.Reset(new(0, 0), new Pair(1, 1)),
            filter.Reset,
        ];
        OnOwnThread(() =>
        {
            foreach (Action step in steps)
            {
                Thread.CurrentThread.Interrupt();
                Assert.Throws<ThreadInterruptedException>(step);
                Assert.Equal(before, Fingerprint(filter));
            }
        });
    }

    [MultiCoreFact]
    public void An_interrupt_during_a_step_is_kept_for_the_next_wait()
    {
        OnOwnThread(() =>
        {
            Thread caller = Thread.CurrentThread;
            double InterruptCaller(double x)
            {
                if (x == Count - 1)
                {
                    caller.Interrupt();
                }

                return 0;
            }

            Puppet.ParticleFilter filter = Numbered(InterruptCaller);
            Assert.True(filter.UpdateOpaque().IsAccepted);
            Assert.Throws<ThreadInterruptedException>(() => Thread.Sleep(0));
        });
    }

    [MultiCoreFact]
    public void A_run_that_is_interrupted_all_the_time_ends_with_the_same_bits()
    {
        ParticleOptions options = Particles(Count) with { Auxiliary = true, MoveSteps = 1, History = 2 };
        string expected = Run(new Cart.ParticleFilter(new Cart(), options with { MaxThreads = 1 }));

        var filter = new Cart.ParticleFilter(new Cart(), options);
        string? actual = null;
        var stepper = new Thread(() => actual = Run(filter));
        stepper.Start();
        do
        {
            stepper.Interrupt();
        } while (!stepper.Join(1));

        Assert.Equal(expected, actual);
    }

    [MultiCoreFact]
    public void An_interrupted_worker_harms_no_later_step()
    {
        int caller = Environment.CurrentManagedThreadId;
        double InterruptWorker(double x)
        {
            if (Environment.CurrentManagedThreadId != caller)
            {
                Thread.CurrentThread.Interrupt();
            }

            return -x / Count;
        }

        Puppet.ParticleFilter filter = Numbered(InterruptWorker);
        Puppet.ParticleFilter undisturbed = Numbered(x => -x / Count);
        for (int k = 0; k < 10; k++)
        {
            Assert.Equal(undisturbed.UpdateOpaque(), filter.UpdateOpaque());

            // The workers go to sleep, which delivers their interrupts.
            Thread.Sleep(2);
        }
    }

    [MultiCoreFact]
    public void An_interrupt_of_the_model_comes_before_its_other_exceptions()
    {
        using var hasWaited = new ManualResetEventSlim();
        int caller = Environment.CurrentManagedThreadId;
        double Fail(double x)
        {
            if (Environment.CurrentManagedThreadId != caller)
            {
                hasWaited.Set();
                throw new ThreadInterruptedException();
            }

            Assert.True(hasWaited.Wait(TimeSpan.FromSeconds(30)));
            throw new InvalidOperationException();
        }

        Puppet.ParticleFilter filter = Numbered(Fail);
        Assert.Throws<ThreadInterruptedException>(() => filter.UpdateOpaque());
    }

    /// <summary>A filter whose particles are their own numbers.</summary>
    private static Puppet.ParticleFilter Numbered(Func<double, double> logLikelihood)
    {
        var filter = new Puppet.ParticleFilter(new Puppet { Outside = logLikelihood }, Particles(Count));
        filter.ResetToParticles([.. Enumerable.Range(0, Count).Select(i => (double)i)]);
        return filter;
    }

    // An interrupt that a failing test leaves pending must not reach the test runner's thread.
    private static void OnOwnThread(Action test)
    {
        Exception? failure = null;
        var thread = new Thread(() => failure = Record.Exception(test));
        thread.Start();
        thread.Join();
        Assert.Null(failure);
    }

    private static string Run(Cart.ParticleFilter filter)
    {
        static void Retry(Action step)
        {
            while (true)
            {
                try
                {
                    step();
                    return;
                }
                catch (ThreadInterruptedException) { }
            }
        }

        for (int k = 0; k < 4; k++)
        {
            Retry(() => filter.Predict(0.5));
            Retry(() => filter.UpdatePosition(k, Gate.Nis(100)));
        }

        return Fingerprint(filter) + filter.SmoothedMean(2);
    }
}
