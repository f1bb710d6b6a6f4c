namespace ModelGen.Auditing;

/// <summary>
/// Runs the model's own methods beside a filter, to tell whether the run can be trusted. It changes none of the
/// filter's results, but makes its steps slow and lets them allocate, so it is for development.
/// </summary>
public sealed class FilterAudit : IDisposable
{
    private readonly AuditLog log;
    private readonly Action stop;

    internal FilterAudit(AuditLog log, Action stop)
    {
        this.log = log;
        this.stop = stop;
    }

    /// <summary>
    /// What has been found so far, each cause once and the earliest first. A sound run has nothing. A finding that
    /// later steps disprove, as when an idle sensor starts to teach, is withdrawn.
    /// </summary>
    public IReadOnlyList<AuditFinding> Findings => [.. log.Findings];

    /// <summary>The findings, one a line.</summary>
    public override string ToString() =>
        log.Findings.Count == 0 ? "The audit has found nothing." : string.Join(Environment.NewLine, log.Findings);

    /// <summary>Stops auditing, which gives the filter back its full speed. The findings stay.</summary>
    public void Dispose() => stop();
}
