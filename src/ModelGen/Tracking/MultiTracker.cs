using System.Collections.Immutable;
using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>
/// The base of a generated tracker, which follows many objects through unlabelled readings. A frame is one
/// <c>Predict</c>, and then an update for each sensor. A track's index may change at any step, and its id never does.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class MultiTracker<TState>
{
    private readonly Shape<TState> shape;
    private readonly TrackerEngine engine;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected MultiTracker(Shape<TState> shape, TrackerEngine engine)
    {
        this.shape = shape;
        this.engine = engine;
        Fields = [.. shape.Fields];
    }

    /// <inheritdoc cref="IFilter{TState}.Fields"/>
    public ImmutableArray<FieldDescription> Fields { get; }

    /// <summary>The live tracks, by rising id. The span is valid until the next step, reset or load.</summary>
    public ReadOnlySpan<TrackInfo> Tracks => engine.Roster.Tracks;

    /// <summary>The tracks that the latest prediction or update ended. The span is valid until the next.</summary>
    public ReadOnlySpan<EndedTrack> Ended => engine.Roster.Ended;

    /// <summary>Where a track is in <see cref="Tracks"/>, or −1 if no live track has the id.</summary>
    public int IndexOf(long id) => Math.Max(-1, Tracks.BinarySearch(new ById(id)));

    /// <summary>The mean of the track at an index of <see cref="Tracks"/>.</summary>
    public TState Mean(int index) => shape.Build(engine.Bank.MeanOf(RequireIndex(index)));

    /// <summary>The standard deviation of each field of the track at an index of <see cref="Tracks"/>.</summary>
    public TState StdDev(int index) => shape.Build(engine.Bank.StdDevOf(RequireIndex(index)));

    /// <summary>Writes the covariance of the track at an index of <see cref="Tracks"/>, row-major.</summary>
    public void CopyCovarianceTo(int index, Span<double> destination) =>
        engine.Bank.CopyCovarianceTo(RequireIndex(index), destination);

    /// <summary>Makes the tracker as it was new: it has no tracks, and the next id is 1.</summary>
    public void Reset() => engine.Roster.Clear();

    /// <inheritdoc cref="IFilter{TState}.Save"/>
    public void Save(Stream stream) => Checkpoint.Save(engine, stream);

    /// <inheritdoc cref="IFilter{TState}.Load"/>
    public void Load(Stream stream) => Checkpoint.Load(engine, stream);

    private int RequireIndex(int index) =>
        (uint)index < (uint)Tracks.Length
            ? index
            : throw new ArgumentOutOfRangeException(
                nameof(index),
                index,
                $"The tracker has {Tracks.Length} tracks, indexed from 0. IndexOf gives the index of an id."
            );

    private readonly record struct ById(long Id) : IComparable<TrackInfo>
    {
        public int CompareTo(TrackInfo other) => Id.CompareTo(other.Id);
    }
}
