using System.Runtime;
using ModelGen.Fuzz.Grammar;
using ModelGen.Fuzz.Oracles;

namespace ModelGen.Fuzz.Running;

/// <summary>Runs the oracles on a compiled model, and stops them if they hang.</summary>
internal static class Probe
{
    public const string HangSymptom = "a filter does not return";

    /// <summary>The exit code of a worker that could not abort a filter.</summary>
    public const int HangExitCode = 77;

    private static readonly TimeSpan TimeToAbort = TimeSpan.FromSeconds(0.5);

    public static Verdict Run(int seed, Type model, TimeSpan limit)
    {
        var subject = new Subject(model);

        // Processor time, because a busy machine must not look like a hang. Four Gaussian filters take longer to JIT.
        int gaussianFilters = subject.Has("Ukf") ? 4 : 1;
        TimeSpan deadline = Environment.CpuUsage.TotalTime + gaussianFilters * limit;

        // Not disposed, since a cancelling thread may outlive the probe.
        var stop = new CancellationTokenSource();
        using var stopped = new ManualResetEvent(false);
        var watchdog = new Timer(_ => StopAfter(deadline, stop, subject), null, dueTime: 100, period: 100);
        try
        {
            // An abort can corrupt what the thread was changing, but that belongs to this program alone. It saves
            // starting another worker, which remains the remedy if the abort fails.
#pragma warning disable SYSLIB0046
            ControlledExecution.Run(() => Check(subject), stop.Token);
#pragma warning restore SYSLIB0046
            return new Verdict(seed, subject.Comparisons > 0 ? Outcome.Agrees : Outcome.Uncompared);
        }
        catch (MismatchException mismatch)
        {
            return new Verdict(seed, Outcome.Wrong, mismatch.Symptom, mismatch.Message);
        }
        catch (Exception error) when (subject.IsInPlainCode)
        {
            // A model whose constructor throws is valid C#, but leaves nothing to compare.
            Outcome outcome = error is OperationCanceledException ? Outcome.Invalid : Outcome.Uncompared;
            return new Verdict(seed, outcome, $"plain C# gives {error.GetType().Name}");
        }
        catch (OperationCanceledException)
        {
            return new Verdict(seed, Outcome.Hang, HangSymptom);
        }
        catch (Exception error)
        {
            return new Verdict(seed, Outcome.Crash, $"a filter throws {error.GetType().Name}", error.ToString());
        }
        finally
        {
            watchdog.Dispose(stopped);
            stopped.WaitOne();
        }
    }

    private static void StopAfter(TimeSpan deadline, CancellationTokenSource stop, Subject subject)
    {
        TimeSpan overdue = Environment.CpuUsage.TotalTime - deadline;
        if (overdue > TimeToAbort)
        {
            Environment.Exit(subject.IsInPlainCode ? 1 : HangExitCode);
        }

        if (overdue > TimeSpan.Zero)
        {
            // Cancelling waits for the abort, which must not hold up the watchdog.
            new Thread(stop.Cancel) { IsBackground = true }.Start();
        }
    }

    private static void Check(Subject subject)
    {
        switch (subject.Sensor)
        {
            case { Name: ProgramWriter.FamilySensor } when subject.Transition.ReturnType != typeof(State):
                Families.CheckCoupled(subject);
                break;
            case { Name: ProgramWriter.FamilySensor }:
                new TransitionOracle(subject).Check();
                Families.CheckRandom(subject);
                break;
            case { } sensor when sensor.ReturnType == typeof(bool):
                new DensityOracle<bool>(subject, sensor).Check();
                break;
            case { } sensor when sensor.ReturnType == typeof(int):
                new DensityOracle<int>(subject, sensor).Check();
                break;
            case { } sensor:
                new DensityOracle<double>(subject, sensor).Check();
                break;
            case null when subject.Has("Ekf"):
                new TransitionOracle(subject).Check();
                break;
            default:
                new SamplingOracle(subject).Check();
                break;
        }
    }
}
