namespace ModelGen.Auditing;

/// <summary>One reason not to trust a run, as it was first seen.</summary>
public sealed class AuditFinding
{
    internal AuditFinding(AuditFindingKind kind, string method, string field, long step, string problem, string remedy)
    {
        Kind = kind;
        Method = method;
        Field = field;
        Step = step;
        Problem = problem;
        Remedy = remedy;
    }

    /// <summary>What kind of trouble it is.</summary>
    public AuditFindingKind Kind { get; }

    /// <summary>The name of the model's method.</summary>
    public string Method { get; }

    /// <summary>
    /// The field of the state or the reading, or several with commas between. A single number is called <c>Value</c>.
    /// </summary>
    public string Field { get; }

    /// <summary>How many times <c>Predict</c> had been called since the audit began, resets or not.</summary>
    public long Step { get; }

    /// <summary>What was seen, with its numbers.</summary>
    public string Problem { get; }

    /// <summary>What to do about it.</summary>
    public string Remedy { get; }

    /// <summary>The method, field and step, then the problem and the remedy.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"'{Method}', field '{Field}', step {Step}: {Problem} {Remedy}");
}
