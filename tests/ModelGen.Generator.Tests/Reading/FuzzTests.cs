using ModelGen.Fuzz.Grammar;
using ModelGen.Fuzz.Running;

namespace ModelGen.Generator.Tests;

/// <summary>A quick slice of the fuzzer. docs/fuzzing.md says how to run more, and how to shrink a failure.</summary>
public class FuzzTests
{
    private static readonly int Count = Effort.IsThorough ? 150 : 20;

    [Fact]
    public void Random_programs_agree_with_plain_code_and_few_are_refused()
    {
        using var log = new StringWriter();
        Summary summary = new Campaign(firstSeed: 1, Count, log).Run();

        string report = $"{log}{summary}";
        Assert.False(summary.Verdicts.Any(verdict => verdict.IsFailure), report);
        Assert.True(summary.Count(Outcome.Refused) < 0.1 * Count, report);
        Assert.True(summary.Count(Outcome.Invalid) + summary.Count(Outcome.Uncompared) < 0.02 * Count, report);
    }

    [Fact]
    public void A_seed_always_gives_the_same_program()
    {
        Assert.Equal(ProgramWriter.Write(7), ProgramWriter.Write(7));
    }
}
