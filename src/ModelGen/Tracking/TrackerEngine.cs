using System.ComponentModel;
using ModelGen.Tracking;

namespace ModelGen.CompilerServices;

/// <summary>
/// Runs a tracker's steps on a bank. Generated code begins a step, runs its kernel, and finishes it. Only the end of
/// that last call changes a track, so a step that throws leaves the tracker as it was.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TrackerEngine : IArchivable
{
    private readonly TrackerOptions options;
    private readonly FrameReadings frame;
    private readonly Pairing pairing;

    // The tracks that this update will start: the reading of each, and its moments.
    private readonly int[] startReadings;
    private readonly double[] startMoments;
    private int startCount;

    /// <summary>Creates an engine for a model's methods, the initial one first.</summary>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <param name="arguments">The most numbers that a step takes for one track.</param>
    /// <param name="methods">The model's methods.</param>
    public TrackerEngine(TrackerOptions? options, int arguments, params Signature[] methods)
    {
        this.options = options ?? new TrackerOptions();
        this.options.Validate();
        int capacity = this.options.Capacity;
        RequireMemory(capacity, methods);

        Bank = new BankEngine(capacity, arguments, methods);
        Bank.Use(0);
        Roster = new TrackRoster(Bank, this.options);
        frame = new FrameReadings(capacity, Bank.Fallback.MostComponents);
        pairing = new Pairing(Bank, frame, capacity);
        startReadings = new int[capacity];
        startMoments = new double[capacity * MomentCount];
    }

    internal BankEngine Bank { get; }

    internal TrackRoster Roster { get; }

    string IArchivable.Identity =>
        FormattableString.Invariant($"Tracker,capacity={options.Capacity}|{Checkpoint.Describe(Bank.Fallback.Fields)}");

    private int MomentCount => Bank.Fallback.MomentCount;

    // The staged starts are free between steps.
    void IArchivable.Transfer(ref Archive archive) => Roster.Transfer(ref archive, StartMoments(0));

    /// <summary>Gives every track the numbers of a step's inputs, which follow those of its reading.</summary>
    public void ShareInputs(int first, scoped ReadOnlySpan<double> inputs)
    {
        for (int i = 0; i < inputs.Length; i++)
        {
            Bank.ArgumentLanes(first + i).Fill(inputs[i]);
        }
    }

    /// <inheritdoc cref="BankEngine.Run"/>
    public void Run<TKernel>(scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        if (Bank.Count == 0)
        {
            Bank.FallBackForAllTracks();
            return;
        }

        Bank.Run(kernel);
    }

    /// <inheritdoc cref="BankEngine.FallBackForAllTracks"/>
    public void FallBackForAllTracks() => Bank.FallBackForAllTracks();

    /// <summary>Applies a prediction, and ends the tracks that have expired or failed.</summary>
    public void FinishPredict<TFunction>(Signature method, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        foreach (int track in Bank.FallbackTracks)
        {
            Bank.Predict(track, method, function);
        }

        Bank.Advance();
        Roster.BeginPass();
        for (int track = 0; track < Bank.Count; track++)
        {
            if (Roster.HasExpired(track))
            {
                Roster.End(track, failure: null);
            }
            else if (Bank.Failure(track) is { } failure)
            {
                Roster.End(track, failure);
            }
            else
            {
                Roster.Age(track);
                Roster.Keep(track);
            }
        }

        Roster.FinishPass();
    }

    /// <summary>Begins an update with so many readings of each strength.</summary>
    public void BeginUpdate(Signature sensor, int readings, int weak)
    {
        frame.Begin(sensor, readings, weak);
        startCount = 0;
    }

    /// <summary>Takes the numbers of one reading.</summary>
    public void SetReading(int index, scoped ReadOnlySpan<double> components) => frame.Set(index, components);

    /// <summary>Takes the numbers of one weak reading.</summary>
    public void SetWeakReading(int index, scoped ReadOnlySpan<double> components) =>
        frame.Set(frame.StrongCount + index, components);

    /// <summary>Pairs tracks with readings, and gives the kernel each track's reading, or NaN.</summary>
    public void Pair<TState, TReading, TFunction>(
        Shape<TState> shape,
        scoped TFunction function,
        scoped ReadOnlySpan<TReading> readings,
        scoped ReadOnlySpan<TReading> weak,
        PairCost<TState, TReading>? cost
    )
        where TFunction : ILinearizable, allows ref struct
    {
        pairing.Begin(options.Gate, function);
        pairing.Offer(0, readings, shape, cost);
        pairing.Offer(readings.Length, weak, shape, cost);
        for (int component = 0; component < frame.Components; component++)
        {
            Span<double> lanes = Bank.ArgumentLanes(component);
            lanes.Fill(double.NaN);
            for (int track = 0; track < Bank.Count; track++)
            {
                int reading = pairing.ReadingOf(track);
                if (reading != SparseAssignment.None)
                {
                    lanes[track] = frame[reading][component];
                }
            }
        }
    }

    /// <summary>Prepares a track from the initial method, if its reading is unpaired and there is room.</summary>
    public void StageStart<TFunction>(int reading, Signature initial, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        ref ReadingResult result = ref frame.Results[reading];
        if (result.Outcome != ReadingOutcome.Unpaired)
        {
            return;
        }

        if (Bank.Count + startCount == options.Capacity)
        {
            result = new() { Outcome = ReadingOutcome.NoRoom };
            return;
        }

        try
        {
            Bank.Fallback.Initialize(initial, function);
        }
        catch (FilterException exception)
        {
            result = new() { Outcome = ReadingOutcome.Failed, Failure = exception.Message };
            return;
        }

        Bank.Fallback.Current(MomentCount).CopyTo(StartMoments(startCount));
        startReadings[startCount] = reading;
        startCount++;
    }

    /// <summary>Applies an update, ends the tracks that failed, starts the new ones, and gives the results.</summary>
    public ReadOnlySpan<ReadingResult> FinishUpdate<TFunction>(scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        foreach (int track in Bank.FallbackTracks)
        {
            Bank.Update(track, frame.Sensor, function, gate: default, results: default);
        }

        Bank.Advance();
        Roster.BeginPass();
        for (int track = 0; track < Bank.Count; track++)
        {
            ConcludeUpdate(track);
        }

        Roster.FinishPass();
        for (int start = 0; start < startCount; start++)
        {
            long id = Roster.Start(Bank.Count + start, StartMoments(start));
            frame.Results[startReadings[start]] = new() { Outcome = ReadingOutcome.Started, TrackId = id };
        }

        Bank.Use(Bank.Count + startCount);
        return frame.Results;
    }

    private static void RequireMemory(int capacity, Signature[] methods)
    {
        // The roster, the index and the assignment, with its expected pairs.
        const double BookkeepingBytes = 750;

        double size = methods[0].Outputs.Length;
        double components = methods.Skip(2).Max(sensor => sensor.Outputs.Length);
        double moments = size * (size + 3) / 2;
        double numbers = 3 * moments + components * (components + 6);
        string what = FormattableString.Invariant($"A tracker of {capacity:N0} tracks");
        Require.Memory(capacity * (sizeof(double) * numbers + BookkeepingBytes), what, nameof(TrackerOptions.Capacity));

        double longestRow = Math.Max(Pairing.PairsPerTrack + 1, Math.Max(moments, components * components));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(capacity, (int)(Array.MaxLength / longestRow));
    }

    private Span<double> StartMoments(int start) => startMoments.AsSpan(start * MomentCount, MomentCount);

    private void ConcludeUpdate(int track)
    {
        string? failure = pairing.Failure(track) ?? Bank.Failure(track);
        int reading = pairing.ReadingOf(track);
        if (reading != SparseAssignment.None)
        {
            frame.Results[reading] = new()
            {
                Outcome = failure is null ? ReadingOutcome.Paired : ReadingOutcome.Failed,
                TrackId = Roster.Tracks[track].Id,
                Failure = failure,
            };
        }

        if (failure is not null)
        {
            Roster.End(track, failure);
            return;
        }

        if (reading != SparseAssignment.None)
        {
            Roster.Hit(track);
        }

        Roster.Keep(track);
    }
}
