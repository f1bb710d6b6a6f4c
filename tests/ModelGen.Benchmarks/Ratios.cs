using System.Diagnostics;
using ModelGen.Benchmarks.Rivals;

namespace ModelGen.Benchmarks;

internal readonly record struct Timing(double Nanoseconds, double Check);

/// <summary>
/// Times workloads beside their rivals in one run. Like the C++ baseline, it takes the best of several runs.
/// </summary>
internal static class Ratios
{
    private const int Rounds = 4;

    public static void Print(IEnumerable<Workload> workloads, bool withOtherLanguages)
    {
        foreach (Workload workload in workloads)
        {
            // The machine's speed drifts, so a workload and its rivals take turns.
            string[] names =
            [
                workload.Name,
                .. workload.Rivals.Where(rival => withOtherLanguages || !IsInOtherLanguage(rival)),
            ];
            Timing[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(names, Measure))];
            Timing[] best =
            [
                .. names.Select((_, i) => rounds.Select(round => round[i]).MinBy(timing => timing.Nanoseconds)),
            ];
            for (int i = 0; i < names.Length; i++)
            {
                string ratio =
                    i == 0 ? "" : FormattableString.Invariant($"{best[i].Nanoseconds / best[0].Nanoseconds, 7:F2}x");
                string label = (i == 0 ? "" : "    ") + names[i];
                Console.WriteLine(
                    FormattableString.Invariant(
                        $"{label, -44} {best[i].Nanoseconds, 14:N2} ns  check {best[i].Check, -14:G9}{ratio}"
                    )
                );
            }
        }
    }

    private static bool IsInOtherLanguage(string name) => CppBaseline.Supplies(name) || Statsmodels.Supplies(name);

    private static Timing Measure(string name) =>
        name switch
        {
            _ when CppBaseline.Supplies(name) => CppBaseline.Measure(name),
            _ when Statsmodels.Supplies(name) => Statsmodels.Measure(name),
            _ => Measure(Workloads.All.Single(workload => workload.Name == name)),
        };

    // The rounds together are long enough for the JIT to reach its last tier.
    private static Timing Measure(Workload workload)
    {
        Func<double> run = workload.Create();
        var best = new Timing(double.PositiveInfinity, double.NaN);
        var total = Stopwatch.StartNew();
        for (int runs = 0; runs < 2 || total.Elapsed.TotalSeconds < (workload.Units == 1 ? 2 : 0.6); runs++)
        {
            long start = Stopwatch.GetTimestamp();
            double check = run();
            best = new Timing(
                Math.Min(best.Nanoseconds, Stopwatch.GetElapsedTime(start).TotalNanoseconds / workload.Units),
                check
            );
        }

        return best;
    }
}
