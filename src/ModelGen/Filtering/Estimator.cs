using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>The part of a filter that works on plain numbers and knows nothing of the state's type.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Estimator : IArchivable
{
    private string? identity;

    private protected Estimator(FieldDescription[] fields)
    {
        Fields = fields;
        Prior = new GaussianPrior(fields);
    }

    internal FieldDescription[] Fields { get; }

    internal GaussianPrior Prior { get; }

    internal abstract ReadOnlySpan<double> Mean { get; }

    internal abstract double LogLikelihood { get; }

    string IArchivable.Identity => identity ??= $"{Kind}|{Checkpoint.Describe(Fields)}";

    /// <summary>The kind of filter, with the settings that its checkpoints depend on.</summary>
    internal abstract string Kind { get; }

    void IArchivable.Transfer(ref Archive archive) => Transfer(ref archive);

    internal abstract void Transfer(ref Archive archive);

    internal abstract double Covariance(int row, int column);

    internal abstract void Reset(GaussianPrior prior);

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
}
