using System.Diagnostics;
using System.Reflection;

namespace ModelGen.Benchmarks;

/// <summary>
/// The time that a particle takes in the kernel of each function and each draw. A function's includes that of the
/// weights, which the row <c>Nothing</c> gives alone.
/// </summary>
internal static class FunctionTimes
{
    private const int Count = 4096;
    private const int Rounds = 3;
    private const int Calls = 100;
    private const string Score = nameof(Score);

    private static ParticleOptions Options =>
        new()
        {
            Count = Count,
            Seed = 1,
            MaxThreads = 1,
        };

    public static void Print()
    {
        (string Name, Action Call)[] rows = [.. Functions(), .. Draws()];
        double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => rows.Select(row => Time(row.Call)).ToArray())];
        for (int i = 0; i < rows.Length; i++)
        {
            double best = rounds.Min(round => round[i]);
            Console.WriteLine(FormattableString.Invariant($"{rows[i].Name, -24} {best, 8:F2} ns"));
        }
    }

    private static IEnumerable<(string Name, Action Call)> Functions()
    {
        var filter = new EveryFunction.ParticleFilter(new EveryFunction(), Options);
        foreach (MethodInfo method in filter.GetType().GetMethods())
        {
            if (method.Name.StartsWith(Score, StringComparison.Ordinal))
            {
                Func<UpdateResult> score = method.CreateDelegate<Func<UpdateResult>>(filter);
                yield return (method.Name[Score.Length..], () => score());
            }
        }
    }

    private static IEnumerable<(string Name, Action Call)> Draws()
    {
        foreach (Type model in typeof(EveryDraw).GetNestedTypes().Where(type => type.IsClass))
        {
            Type type = model.GetNestedType("ParticleFilter")!;
            object filter = Activator.CreateInstance(type, Activator.CreateInstance(model), Options)!;
            yield return ($"{model.Name} draw", type.GetMethod("Predict")!.CreateDelegate<Action>(filter));
        }
    }

    private static double Time(Action call)
    {
        double best = double.PositiveInfinity;
        for (int i = 0; i < Calls; i++)
        {
            long start = Stopwatch.GetTimestamp();
            call();
            best = Math.Min(best, Stopwatch.GetElapsedTime(start).TotalNanoseconds / Count);
        }

        return best;
    }
}
