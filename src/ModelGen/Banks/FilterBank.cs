using System.Collections.Immutable;
using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The base of a generated bank: many independent extended Kalman filters, or tracks, that step together. Where a
/// single filter would throw <see cref="FilterException"/>, the track stays as it was and the others go on.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class FilterBank<TState>
{
    private readonly Shape<TState> shape;
    private readonly BankEngine engine;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected FilterBank(Shape<TState> shape, BankEngine engine)
    {
        this.shape = shape;
        this.engine = engine;
        Fields = [.. shape.Fields];
    }

    /// <summary>The number of tracks.</summary>
    public int Count => engine.Count;

    /// <inheritdoc cref="IFilter{TState}.Fields"/>
    public ImmutableArray<FieldDescription> Fields { get; }

    /// <summary>A track's mean.</summary>
    public TState Mean(int track) => shape.Build(engine.MeanOf(engine.RequireTrack(track)));

    /// <summary>The mean of one field in every track. The span is valid until the next step, reset or load.</summary>
    public ReadOnlySpan<double> Means(int field) => engine.Means(Require.Field(field, Fields.Length));

    /// <summary>The standard deviation of each field of a track.</summary>
    public TState StdDev(int track) => shape.Build(engine.StdDevOf(engine.RequireTrack(track)));

    /// <summary>The covariance of two fields of a track.</summary>
    public double Covariance(int track, int row, int column)
    {
        int size = Fields.Length;
        Require.Field(row, size);
        Require.Field(column, size);
        return engine.Covariance(engine.RequireTrack(track), row, column);
    }

    /// <summary>Writes a track's covariance, row-major.</summary>
    public void CopyCovarianceTo(int track, Span<double> destination) =>
        engine.CopyCovarianceTo(engine.RequireTrack(track), destination);

    /// <summary>The log-likelihood of the readings that a track has applied since its last reset.</summary>
    public double LogLikelihood(int track) => engine.LogLikelihood(engine.RequireTrack(track));

    /// <summary>Why a track failed in the latest step, or <see langword="null"/> if it did not.</summary>
    public string? Failure(int track) => engine.Failure(engine.RequireTrack(track));

    /// <summary>
    /// Takes every track back to the distribution of the <c>[Initial]</c> method, with its latest inputs.
    /// </summary>
    public void Reset()
    {
        for (int track = 0; track < Count; track++)
        {
            if (track == 0 || engine.StartsDiffer)
            {
                Initialize(track);
            }

            engine.StageStart(track);
        }

        engine.RestartAll();
    }

    /// <summary>
    /// Takes one track back to the distribution of the <c>[Initial]</c> method, with its latest inputs.
    /// </summary>
    public void Reset(int track)
    {
        Initialize(engine.RequireTrack(track));
        engine.Restart(track);
    }

    /// <summary>Starts one track again from independent normal distributions.</summary>
    public void Reset(int track, TState mean, TState stdDev) =>
        Reset(track, engine.Fallback.Prior.Set(shape, mean, stdDev));

    /// <summary>Starts one track again from a normal distribution with a row-major covariance.</summary>
    public void Reset(int track, TState mean, ReadOnlySpan<double> covariance) =>
        Reset(track, engine.Fallback.Prior.Set(shape, mean, covariance));

    /// <summary>Replaces one track's mean, and keeps its covariance and its log-likelihood.</summary>
    public void Adjust(int track, TState mean) =>
        Adjust(track, engine.Fallback.Prior.WithMean(shape, mean), hasCovariance: false);

    /// <summary>Replaces one track's mean and row-major covariance, and keeps its log-likelihood.</summary>
    public void Adjust(int track, TState mean, ReadOnlySpan<double> covariance) =>
        Adjust(track, engine.Fallback.Prior.Set(shape, mean, covariance), hasCovariance: true);

    /// <inheritdoc cref="IFilter{TState}.Save"/>
    public void Save(Stream stream) => Checkpoint.Save(engine, stream);

    /// <inheritdoc cref="IFilter{TState}.Load"/>
    public void Load(Stream stream) => Checkpoint.Load(engine, stream);

    /// <summary>For generated code: puts a track's initial distribution in the engine's fallback filter.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected abstract void Initialize(int track);

    private void Adjust(int track, GaussianPrior moments, bool hasCovariance)
    {
        engine.LoadFallback(engine.RequireTrack(track));
        engine.Fallback.Adjust(moments, hasCovariance);
        engine.StoreFallback(track);
    }

    private void Reset(int track, GaussianPrior prior)
    {
        engine.Fallback.Reset(prior);
        engine.Restart(engine.RequireTrack(track));
    }
}
