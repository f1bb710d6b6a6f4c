using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// The side of an audit that generated code calls. An audited step is the ordinary one, taken with the audit paused so
/// that it gives the same bits, and then a check of it that changes nothing.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class StepAuditor
{
    private readonly Estimator estimator;

    private protected StepAuditor(Estimator estimator)
    {
        this.estimator = estimator;
        Idle = new IdleSensors(Log);
    }

    internal AuditLog Log { get; } = new();

    private protected IdleSensors Idle { get; }

    private protected FieldDescription[] Fields => estimator.Fields;

    /// <summary>Notes where a step starts from, and pauses the audit until the result is disposed.</summary>
    public AuditPause BeginStep()
    {
        RememberPrior();
        estimator.DivertSteps(false);
        return new AuditPause(estimator);
    }

    /// <summary>A reset or a load has replaced the estimate.</summary>
    internal virtual void OnRestart() => Log.ForgetSymptoms();

    private protected abstract void RememberPrior();
}

/// <summary>The time during which a filter takes its steps as if it were not audited.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct AuditPause : IDisposable
{
    private readonly Estimator estimator;

    internal AuditPause(Estimator estimator) => this.estimator = estimator;

    /// <summary>Resumes the audit, even if the step has thrown.</summary>
    public void Dispose() => estimator.DivertSteps(estimator.ActiveAuditor is not null);
}
