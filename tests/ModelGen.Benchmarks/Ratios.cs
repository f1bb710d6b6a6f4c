using System.Diagnostics;
using ModelGen.Benchmarks.Rivals;

namespace ModelGen.Benchmarks;

internal readonly record struct Timing(double Nanoseconds, double Check);

/// <summary>Times workloads beside their rivals in one run. Like the C++ baseline, it takes the best of several runs.</summary>
internal static class Ratios
{
    private static readonly Dictionary<string, Timing> Timings = [];

    public static void Print(IEnumerable<Workload> workloads, bool withCpp)
    {
        foreach (Workload workload in workloads)
        {
            Timing own = TimingOf(workload.Name);
            Console.WriteLine(FormattableString.Invariant($"{workload.Name,-36} {own.Nanoseconds,14:N2} ns  check {own.Check:G9}"));
            foreach (string name in workload.Rivals.Where(rival => withCpp || !rival.StartsWith(CppBaseline.Prefix, StringComparison.Ordinal)))
            {
                Timing rival = TimingOf(name);
                Console.WriteLine(FormattableString.Invariant($"    {name,-32} {rival.Nanoseconds,14:N2} ns  check {rival.Check,-14:G9} {rival.Nanoseconds / own.Nanoseconds,7:F2}x"));
            }
        }
    }

    private static Timing TimingOf(string name)
    {
        if (!Timings.ContainsKey(name))
        {
            foreach ((string measured, Timing timing) in name.StartsWith(CppBaseline.Prefix, StringComparison.Ordinal)
                ? CppBaseline.Measure(name)
                : [(name, Measure(Workloads.All.Single(workload => workload.Name == name)))])
            {
                Timings[measured] = timing;
            }
        }

        return Timings[name];
    }

    // Long enough for the JIT to reach its last tier.
    private static Timing Measure(Workload workload)
    {
        Func<double> run = workload.Create();
        var best = new Timing(double.PositiveInfinity, double.NaN);
        var total = Stopwatch.StartNew();
        for (int runs = 0; runs < 5 || total.Elapsed.TotalSeconds < (workload.Units == 1 ? 6 : 1.5); runs++)
        {
            long start = Stopwatch.GetTimestamp();
            double check = run();
            best = new Timing(Math.Min(best.Nanoseconds, Stopwatch.GetElapsedTime(start).TotalNanoseconds / workload.Units), check);
        }

        return best;
    }
}
