using System.ComponentModel;
using ModelGen.Auditing;

namespace ModelGen.CompilerServices;

/// <summary>The part of a filter that works on plain numbers and knows nothing of the state's type.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Estimator : IArchivable
{
    private string? identity;

    private protected Estimator(FieldDescription[] fields)
    {
        Fields = fields;
        Space = new FieldSpace(fields);
        Prior = new GaussianPrior(fields, Space);
    }

    /// <summary>Whether generated code must take its next step by way of the auditor.</summary>
    public bool IsAudited { get; private set; }

    internal FieldDescription[] Fields { get; }

    internal FieldSpace Space { get; }

    /// <summary>That of the audit that is running, even while it is paused.</summary>
    internal StepAuditor? ActiveAuditor { get; private set; }

    /// <summary>Whether a timeline is repeating a step, whose reading a check has already counted.</summary>
    internal bool IsReplaying { get; set; }

    internal GaussianPrior Prior { get; }

    internal abstract ReadOnlySpan<double> Mean { get; }

    internal abstract double LogLikelihood { get; }

    string IArchivable.Identity => identity ??= $"{Kind}|{Checkpoint.Describe(Fields)}";

    /// <summary>The kind of filter, with the settings that its checkpoints depend on.</summary>
    internal abstract string Kind { get; }

    int IArchivable.FormatVersion => FormatVersion;

    internal virtual int FormatVersion => 1;

    void IArchivable.Transfer(ref Archive archive) => Transfer(ref archive);

    internal abstract void Transfer(ref Archive archive);

    internal abstract double Covariance(int row, int column);

    internal abstract void Reset(GaussianPrior prior);

    /// <summary>Audits every step from now on, in place of any earlier audit.</summary>
    internal FilterAudit StartAuditing()
    {
        StepAuditor auditor = NewAuditor();
        void Stop()
        {
            if (ActiveAuditor == auditor)
            {
                ActiveAuditor = null;
                DivertSteps(false);
            }
        }

        ActiveAuditor = auditor;
        DivertSteps(true);
        return new FilterAudit(auditor.Log, Stop);
    }

    internal virtual void DivertSteps(bool toAuditor) => IsAudited = toAuditor;

    internal void CopyCovarianceTo(Span<double> destination)
    {
        int size = Fields.Length;
        for (int row = 0; row < size; row++)
        {
            for (int column = row; column < size; column++)
            {
                double covariance = Covariance(row, column);
                destination[row * size + column] = covariance;
                destination[column * size + row] = covariance;
            }
        }
    }

    /// <summary>Writes the row-major lower factor of the covariance of the continuous fields.</summary>
    internal virtual void CopyFactorTo(Span<double> factor)
    {
        // The prior's buffer is free between resets.
        double[] covariance = Prior.Covariance;
        int size = Fields.Length;
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
            {
                bool isDiscrete = Fields[row].IsDiscrete || Fields[column].IsDiscrete;
                covariance[row * size + column] = isDiscrete ? 0 : Covariance(row, column);
            }
        }

        Cholesky.Factor(factor, covariance, size);
    }

    private protected abstract StepAuditor NewAuditor();
}
