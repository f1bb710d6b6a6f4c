using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The base of every generated <c>Timeline</c>, which takes stamped calls in any order and leaves its filter as if they
/// had come in order. A call that throws changes nothing. One timeline is not for concurrent use.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class FilterTimeline<TState>
{
    private const int LargestCapacity = 1 << 28;

    // What the objects of one call take, besides their words.
    private const int BytesPerCall = 400;

    private readonly TimelineFilter<TState> filter;
    private readonly CallLayout layout;
    private readonly CallPool pool;
    private readonly CallHistory history;

    // A replay writes its states here, and they change places with the history's once it has succeeded.
    private readonly FilterSnapshot[] staged;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected FilterTimeline(IFilter<TState> filter, double start, int capacity, CallLayout layout)
    {
        Filter = Require.NotNull(filter, nameof(filter));
        Require.Finite(start, nameof(start));
        ArgumentOutOfRangeException.ThrowIfLessThan(capacity, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(capacity, LargestCapacity);
        this.filter = new TimelineFilter<TState>(filter);
        this.layout = layout;

        int calls = capacity + CallHistory.ExtraCalls;
        double bytesEach = BytesPerCall + 2.0 * sizeof(long) * (this.filter.SnapshotWords + layout.Words);
        Require.Memory(calls * bytesEach, $"A history of {capacity} calls", nameof(capacity));
        pool = new CallPool(calls, layout, this.filter.NewSnapshot);
        history = new CallHistory(pool.Calls, this.filter.NewSnapshot());
        staged = [.. Enumerable.Range(0, capacity + 1).Select(_ => this.filter.NewSnapshot())];
        Restart(start);
    }

    /// <summary>The filter that it steps, from which to read the estimate.</summary>
    public IFilter<TState> Filter { get; }

    /// <summary>The latest stamp so far, which is the time of the filter's estimate.</summary>
    public double Time => history.TimeBefore(history.Count);

    /// <summary>
    /// The earliest stamp that is not too late: the start, or that of the latest call to be forgotten.
    /// </summary>
    public double EarliestTime => history.Start;

    /// <summary>How many calls the history holds, at most.</summary>
    public int Capacity => history.Capacity;

    /// <summary>
    /// How far beyond <see cref="Time"/> a call may lie; infinite unless set. One that lies further throws
    /// <see cref="ArgumentOutOfRangeException"/> and changes nothing, so a wrong stamp cannot carry the filter away.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative or NaN.</exception>
    public double MostLead
    {
        get;
        set =>
            field =
                value >= 0
                    ? value
                    : throw new ArgumentOutOfRangeException(nameof(value), value, "MostLead must be 0 or more.");
    } = double.PositiveInfinity;

    private FilterSnapshot LatestState => history.StateBefore(history.Count);

    /// <summary>
    /// Forgets every call, and starts as a new timeline would from the filter as it is now. Call it after resetting,
    /// adjusting or loading the filter itself.
    /// </summary>
    /// <param name="start">The time of the filter's estimate.</param>
    public void Restart(double start)
    {
        Require.Finite(start, nameof(start));
        history.Origin.Capture();
        history.Clear(start);
        filter.MarkKnown();
    }

    /// <summary>Writes the filter and the history, from which the run continues bit for bit.</summary>
    /// <exception cref="NotSupportedException">The history holds an object. Nothing has been written.</exception>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        filter.RequireAt(LatestState);
        HistoryCheckpoint.Save(history, layout, stream);
        for (int i = 0; i <= history.Count; i++)
        {
            history.StateBefore(i).Save(stream);
        }
    }

    /// <summary>
    /// Reads what a timeline of the same model, filter and capacity has saved, into this and its filter.
    /// </summary>
    /// <exception cref="InvalidDataException">It is cut, damaged or foreign. Both are as they were.</exception>
    public void Load(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        filter.RequireCanRewind();
        var loaded = HistoryCheckpoint.Load(layout, Capacity, stream);
        StageCheckpoints(loaded.Count + 1, stream);

        loaded.CopyTo(history);
        (history.Origin, staged[0]) = (staged[0], history.Origin);
        KeepStaged(staged.AsSpan(1), first: 0);
    }

    /// <summary>Starts a call, to which generated code adds the arguments.</summary>
    /// <param name="method">0 for the transition, and then each sensor and its batch.</param>
    /// <param name="time">Its stamp, which is finite.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected StampedCall BeginCall(int method, double time)
    {
        StampedCall call = history.Next;
        call.Begin(method, time);
        return call;
    }

    /// <summary>Takes the call's inputs as those to use until the first prediction.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void EndDefaultCall() => history.KeepDefaults();

    /// <summary>Makes the call, and again all that come after it in the run.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected UpdateResult EndCall() => Make(history.Next, results: default);

    /// <summary>The same for a batch.</summary>
    /// <param name="count">The number of its readings.</param>
    /// <param name="results">Empty, or with room for one each.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected UpdateResult EndBatch(int count, Span<UpdateResult> results) =>
        Make(history.Next, results.IsEmpty ? results : results[..count]);

    /// <summary>Calls the filter's <c>Predict</c>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected abstract void RunPredict(CallReader inputs, double timeStep);

    /// <summary>Calls one of the filter's updates, numbered from 1. Only a batch has results.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected abstract UpdateResult RunUpdate(int method, CallReader arguments, Span<UpdateResult> results);

    private UpdateResult Make(StampedCall call, Span<UpdateResult> results)
    {
        filter.RequireAt(LatestState);
        CallChecks.RequireWithinLead(call.Time, Time, MostLead);
        pool.MakeRoomFor(call);
        if (call.Time < history.Start)
        {
            results.Fill(UpdateResult.TooLate);
            return call.IsPredict ? throw CallChecks.TooLate(call.Time, history.Start) : UpdateResult.TooLate;
        }

        CallChecks.RequireRotations(history, call);
        CallChecks.RequireInputsBeforeForgetting(history, call);
        int place = history.PlaceOfNext();
        int first = history.FirstChangedByNext(place);
        if (first < history.Count)
        {
            filter.RequireCanRewind();
        }

        UpdateResult result = InsertAndRun(call, place, first, results);
        KeepStaged(staged, first);
        history.Trim();
        return result;
    }

    private UpdateResult InsertAndRun(StampedCall call, int place, int first, Span<UpdateResult> results)
    {
        FilterSnapshot before = LatestState;
        StampedCall? latestPredict = history.LatestPredict;
        bool rewinds = first < history.Count;
        history.Insert(place);
        try
        {
            if (rewinds)
            {
                history.StateBefore(first).Restore();
            }

            return RunFrom(first, call, results);
        }
        catch
        {
            history.Remove(place, latestPredict);
            filter.RollBack(before);
            throw;
        }
        finally
        {
            filter.IsReplaying = false;
        }
    }

    /// <summary>Runs the history from one call to its end, and returns the result of the one that is new.</summary>
    private UpdateResult RunFrom(int first, StampedCall newCall, Span<UpdateResult> results)
    {
        UpdateResult newResult = default;
        int nextPredict = -1;
        for (int i = first; i < history.Count; i++)
        {
            StampedCall call = history[i];
            filter.IsReplaying = call != newCall;
            if (nextPredict < i)
            {
                nextPredict = history.FindPredict(i);
            }

            double timeStep = call.Time - history.TimeBefore(i);
            if (timeStep > 0 && history.InputsAt(nextPredict) is { } inputs)
            {
                MoveTo(call, inputs, timeStep, newCall);
            }

            if (!call.IsPredict && call == newCall)
            {
                newResult = RunUpdate(call.Method, new CallReader(call), results);
            }
            else if (!call.IsPredict)
            {
                ReplayUpdate(call);
            }

            staged[i - first].Capture();
        }

        return newResult;
    }

    private void MoveTo(StampedCall call, StampedCall inputs, double timeStep, StampedCall newCall)
    {
        try
        {
            RunPredict(new CallReader(inputs), timeStep);
        }
        catch (Exception failure) when (EarlierCallFailure.IsRefusal(failure))
        {
            StampedCall? replayed = call == newCall ? null : call;
            StampedCall? predict = inputs == newCall || history.IsDefaults(inputs) ? null : inputs;
            if (replayed is null && predict is null)
            {
                throw;
            }

            throw EarlierCallFailure.Blame(failure, layout, replayed, predict);
        }
    }

    private void ReplayUpdate(StampedCall call)
    {
        try
        {
            RunUpdate(call.Method, new CallReader(call), results: default);
        }
        catch (Exception failure) when (EarlierCallFailure.IsRefusal(failure))
        {
            throw EarlierCallFailure.Blame(failure, layout, call, predict: null);
        }
    }

    private void StageCheckpoints(int count, Stream stream)
    {
        // The next call's snapshot is free until that is made.
        FilterSnapshot before = history.Next.After;
        before.Capture();
        try
        {
            for (int i = 0; i < count; i++)
            {
                Filter.Load(stream);
                staged[i].Capture();
            }
        }
        catch
        {
            filter.RollBack(before);
            throw;
        }
    }

    private void KeepStaged(Span<FilterSnapshot> states, int first)
    {
        for (int i = first; i < history.Count; i++)
        {
            StampedCall call = history[i];
            (call.After, states[i - first]) = (states[i - first], call.After);
        }

        filter.MarkKnown();
    }
}
