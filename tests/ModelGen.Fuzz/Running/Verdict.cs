namespace ModelGen.Fuzz.Running;

internal enum Outcome
{
    Agrees,

    /// <summary>Plain C# is too ill-conditioned or too large at every point to be compared.</summary>
    Uncompared,
    Refused,

    /// <summary>The grammar's fault: the program does not compile, or its own code does not end.</summary>
    Invalid,
    Wrong,
    Hang,
    BadCode,
    Crash,
}

/// <summary>What became of one program.</summary>
/// <param name="Seed">The program's seed.</param>
/// <param name="Outcome">The class of result.</param>
/// <param name="Symptom">What like results have in common.</param>
/// <param name="Detail">The point and the numbers, or the diagnostic and its line.</param>
internal sealed record Verdict(int Seed, Outcome Outcome, string Symptom = "", string Detail = "")
{
    public bool IsFailure => Outcome is Outcome.Wrong or Outcome.Hang or Outcome.BadCode or Outcome.Crash;

    public override string ToString() => $"Seed {Seed}: {Outcome}, {Symptom}. {Detail}";
}

/// <summary>A program, whose namespace is named for its seed.</summary>
internal sealed record Case(int Seed, string Source);

/// <summary>Programs for one compilation, and the processor time after which running one counts as a hang.</summary>
internal sealed record Request(Case[] Cases, double HangSeconds);

internal sealed record Response(Verdict[] Verdicts, TimeSpan ProcessorTime);
