using System.Collections.Concurrent;
using ModelGen.Fuzz.Grammar;

namespace ModelGen.Fuzz.Running;

/// <summary>Runs a range of seeds, and keeps the programs that fail.</summary>
internal sealed class Campaign(int firstSeed, int count, TextWriter log)
{
    private const int BatchSize = 25;
    private const int ProgressEvery = 250;
    private const double HangSeconds = 4;

    private readonly Lock gate = new();

    public int Jobs { get; init; } = 1;

    /// <summary>The folder for failing programs, or null to keep none.</summary>
    public string? Output { get; init; }

    /// <summary>The time that shrinking one program may take.</summary>
    public TimeSpan ShrinkTime { get; init; }

    /// <summary>The files of another build of the generator and the runtime.</summary>
    public IReadOnlyList<string> Replacements { get; init; } = [];

    public Summary Run()
    {
        var summary = new Summary();
        var batches = new ConcurrentQueue<int[]>(Enumerable.Range(firstSeed, count).Chunk(BatchSize));
        Task[] jobs =
        [
            .. Enumerable
                .Range(0, Jobs)
                .Select(_ =>
                    Task.Factory.StartNew(
                        () => Work(batches, summary),
                        CancellationToken.None,
                        TaskCreationOptions.LongRunning,
                        TaskScheduler.Default
                    )
                ),
        ];
        Task.WaitAll(jobs);
        if (Output is not null)
        {
            IEnumerable<Verdict> refusals = summary.Verdicts.Where(verdict => verdict.Outcome == Outcome.Refused);
            Directory.CreateDirectory(Output);
            File.WriteAllLines(Path.Combine(Output, "refusals.txt"), refusals.Select(verdict => verdict.ToString()));
        }

        return summary;
    }

    private void Work(ConcurrentQueue<int[]> batches, Summary summary)
    {
        using var supervisor = new Supervisor(Replacements);
        while (batches.TryDequeue(out int[]? seeds))
        {
            Case[] cases = [.. seeds.Select(seed => new Case(seed, ProgramWriter.Write(seed)))];
            TimeSpan before = supervisor.ProcessorTime;
            Verdict[] verdicts = supervisor.Judge(cases, HangSeconds);
            Record(summary, verdicts, supervisor.ProcessorTime - before);
            foreach ((Case each, Verdict verdict) in cases.Zip(verdicts))
            {
                if (Output is not null && verdict.IsFailure)
                {
                    Keep(Output, new Shrinker(supervisor, each.Source, verdict, ShrinkTime));
                }
            }
        }
    }

    private void Record(Summary summary, Verdict[] verdicts, TimeSpan processorTime)
    {
        lock (gate)
        {
            summary.Add(verdicts, processorTime);
            foreach (Verdict verdict in verdicts.Where(each => each.IsFailure || each.Outcome == Outcome.Invalid))
            {
                log.WriteLine(verdict);
            }

            if (summary.Verdicts.Count % ProgressEvery == 0)
            {
                log.WriteLine(summary.Totals);
            }
        }
    }

    private static void Keep(string folder, Shrinker shrinker)
    {
        string source = Shrinker.Format(shrinker.Shrink());
        Verdict verdict = shrinker.Verdict;
        string header = $"// {verdict.ToString().ReplaceLineEndings("\n// ")}\n";
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, $"{verdict.Seed}-{verdict.Outcome}.cs"), header + source);
    }
}
