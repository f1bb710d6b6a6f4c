namespace ModelGen;

/// <summary>One entry of a Jacobian that disagrees with finite differences.</summary>
/// <param name="Row">The number of the output.</param>
/// <param name="Column">The number of the state's field.</param>
/// <param name="Output">The name of the output.</param>
/// <param name="Field">The name of the state's field.</param>
/// <param name="Given">What the Jacobian method wrote.</param>
/// <param name="Differenced">What finite differences of the model's method give.</param>
public readonly record struct JacobianMismatch(
    int Row,
    int Column,
    string Output,
    string Field,
    double Given,
    double Differenced
)
{
    /// <inheritdoc/>
    public override string ToString() =>
        FormattableString.Invariant($"d {Output} / d {Field} (row {Row}, column {Column}) is {Given:G6}, ")
        + FormattableString.Invariant($"but finite differences give {Differenced:G6}");
}

/// <summary>How a Jacobian compares with finite differences of the method itself, at one state.</summary>
public sealed class JacobianReport
{
    private readonly string method;

    internal JacobianReport(string method, IReadOnlyList<JacobianMismatch> mismatches)
    {
        this.method = method;
        Mismatches = mismatches;
    }

    /// <summary>Whether every entry agrees.</summary>
    public bool IsCorrect => Mismatches.Count == 0;

    /// <summary>The entries that disagree, row after row.</summary>
    public IReadOnlyList<JacobianMismatch> Mismatches { get; }

    /// <inheritdoc/>
    public override string ToString() =>
        IsCorrect
            ? $"{method}Jacobian agrees with finite differences."
            : $"{method}Jacobian is wrong: {string.Join("; ", Mismatches)}.";
}
