using System.Collections.Immutable;
using ModelGen.Auditing;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of every generated single-target filter. One filter is not for concurrent use.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class Filter<TState> : IFilter<TState>
{
    private readonly Estimator estimator;
    private long[]? copyBuffer;

    private protected Filter(Shape<TState> shape, Estimator estimator)
    {
        Shape = shape;
        this.estimator = estimator;
        Fields = [.. shape.Fields];
        Scratch = new double[Fields.Length];
    }

    /// <inheritdoc/>
    public ImmutableArray<FieldDescription> Fields { get; }

    /// <inheritdoc/>
    public TState Mean => Shape.Build(estimator.Mean);

    /// <inheritdoc/>
    public TState StdDev
    {
        get
        {
            for (int i = 0; i < Scratch.Length; i++)
            {
                Scratch[i] = Fields[i].IsDiscrete ? 0 : Math.Sqrt(Math.Max(0, estimator.Covariance(i, i)));
            }

            return Shape.Build(Scratch);
        }
    }

    /// <inheritdoc/>
    public double LogLikelihood => estimator.LogLikelihood;

    internal Estimator Estimator => estimator;

    private protected Shape<TState> Shape { get; }

    /// <summary>Room for one state.</summary>
    private protected double[] Scratch { get; }

    /// <inheritdoc/>
    public int IndexOf(string field)
    {
        for (int i = 0; i < Fields.Length; i++)
        {
            if (Fields[i].Name == field)
            {
                return i;
            }
        }

        throw new ArgumentException(
            $"The state has no field '{field}'. It has {string.Join(", ", Fields)}.",
            nameof(field)
        );
    }

    /// <inheritdoc/>
    public void CopyFieldsTo(TState state, Span<double> destination)
    {
        Require.Room(destination.Length, Fields.Length, nameof(destination));
        Shape.Split(state, destination);
    }

    /// <inheritdoc/>
    public double Covariance(int row, int column) =>
        estimator.Covariance(Require.Field(row, Fields.Length), Require.Field(column, Fields.Length));

    /// <inheritdoc/>
    public void CopyCovarianceTo(Span<double> destination)
    {
        Require.Room(destination.Length, Fields.Length * Fields.Length, nameof(destination));
        estimator.CopyCovarianceTo(destination);
    }

    /// <inheritdoc/>
    public abstract void Reset();

    /// <inheritdoc/>
    public void Reset(TState mean, TState stdDev) => estimator.Reset(estimator.Prior.Set(Shape, mean, stdDev));

    /// <inheritdoc/>
    public void Reset(TState mean, ReadOnlySpan<double> covariance) =>
        estimator.Reset(estimator.Prior.Set(Shape, mean, covariance));

    /// <inheritdoc/>
    public double Nees(TState truth)
    {
        double sum = 0;
        foreach (double error in WhitenedError(truth))
        {
            sum += double.IsNaN(error) ? 0 : error * error;
        }

        return sum;
    }

    /// <inheritdoc/>
    public void CopyFrom(IFilter<TState> source)
    {
        Require.NotNull(source, nameof(source));
        IArchivable own = estimator;
        IArchivable? other = (source as Filter<TState>)?.estimator;
        if (other is null || other.Identity != own.Identity)
        {
            throw new ArgumentException(
                $"The source must be a filter of the same kind and size as this one: {own.Identity}",
                nameof(source)
            );
        }

        if (copyBuffer is null)
        {
            int length = Archive.Run(own, ArchiveMode.Measure, default);
            copyBuffer = new long[length];
        }

        Archive.Run(other, ArchiveMode.Write, copyBuffer);
        Archive.Run(own, ArchiveMode.Read, copyBuffer);
    }

    /// <inheritdoc/>
    public void Save(Stream stream) => Checkpoint.Save(estimator, stream);

    /// <inheritdoc/>
    public void Load(Stream stream) => Checkpoint.Load(estimator, stream);

    /// <inheritdoc/>
    public FilterAudit StartAuditing() => estimator.StartAuditing();

    /// <summary>
    /// The error in components that are independent with variance 1; NaN for a discrete field, or a direction with no
    /// variance.
    /// </summary>
    internal ReadOnlySpan<double> WhitenedError(TState truth)
    {
        // The prior's buffer is free between resets.
        double[] factor = estimator.Prior.Factor;
        double[] error = Scratch;
        int size = Fields.Length;

        Shape.Split(truth, error);
        for (int row = 0; row < size; row++)
        {
            Require.Finite(error[row], nameof(truth));
        }

        estimator.Space.Subtract(error, estimator.Mean, error);
        estimator.CopyFactorTo(factor);
        Dense.SolveLower(factor, error);
        for (int i = 0; i < size; i++)
        {
            bool hasVariance = factor[i * size + i] > 0;
            if (!hasVariance)
            {
                error[i] = double.NaN;
            }
        }

        return error;
    }
}
