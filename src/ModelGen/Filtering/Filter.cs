using System.Collections.Immutable;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of every generated single-target filter. One filter is not for concurrent use.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class Filter<TState> : IFilter<TState>
{
    private readonly Estimator estimator;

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

        throw new ArgumentException($"The state has no field '{field}'. It has {string.Join(", ", Fields)}.", nameof(field));
    }

    /// <inheritdoc/>
    public double Covariance(int row, int column) => estimator.Covariance(Require.Field(row, Fields.Length), Require.Field(column, Fields.Length));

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
    public void Reset(TState mean, ReadOnlySpan<double> covariance) => estimator.Reset(estimator.Prior.Set(Shape, mean, covariance));
}
