namespace ModelGen.Fuzz.Running;

/// <summary>The verdicts of a campaign, counted by outcome and symptom.</summary>
internal sealed class Summary
{
    private const int SeedsShown = 8;

    private readonly List<Verdict> verdicts = [];
    private TimeSpan processorTime;

    public IReadOnlyList<Verdict> Verdicts => verdicts;

    public string Totals
    {
        get
        {
            IEnumerable<string> counts = Enum.GetValues<Outcome>().Select(outcome => $"{outcome} {Count(outcome)}");
            double each = processorTime.TotalMilliseconds / verdicts.Count;
            return $"{verdicts.Count} programs: {string.Join(", ", counts)}; {each:F0} ms of processor time each";
        }
    }

    public int Count(Outcome outcome) => verdicts.Count(verdict => verdict.Outcome == outcome);

    public void Add(IEnumerable<Verdict> more, TimeSpan time)
    {
        verdicts.AddRange(more);
        processorTime += time;
    }

    public override string ToString()
    {
        IEnumerable<string> lines = verdicts
            .Where(verdict => verdict.Outcome != Outcome.Agrees)
            .GroupBy(verdict => (verdict.Outcome, verdict.Symptom), verdict => verdict.Seed)
            .OrderBy(seeds => seeds.Key.Outcome)
            .ThenByDescending(seeds => seeds.Count())
            .Select(seeds =>
                $"{seeds.Count(), 6} {seeds.Key.Outcome}: {seeds.Key.Symptom} "
                + $"(seeds {string.Join(", ", seeds.Order().Take(SeedsShown))})"
            );
        return string.Join("\n", lines.Append(Totals));
    }
}
