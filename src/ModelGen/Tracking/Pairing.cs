using ModelGen.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>Decides which reading each track gets: gates, then one round of assignment for each strength.</summary>
internal sealed class Pairing
{
    /// <summary>How many readings a gate is expected to hold, on average. More make the buffers grow.</summary>
    public const int PairsPerTrack = 8;

    private readonly BankEngine bank;
    private readonly FrameReadings frame;
    private readonly TrackGates gates;
    private readonly ReadingIndex index;
    private readonly SparseAssignment assignment;
    private readonly int[] readingOf;
    private readonly string?[] failures;

    public Pairing(BankEngine bank, FrameReadings frame, int capacity)
    {
        this.bank = bank;
        this.frame = frame;
        gates = new TrackGates(new TrackForecast(bank), capacity, frame.MostComponents);
        index = new ReadingIndex(frame, capacity);
        assignment = new SparseAssignment(capacity, capacity, PairsPerTrack * capacity);
        readingOf = new int[capacity];
        failures = new string?[capacity];
    }

    /// <summary>A track's reading, or <see cref="SparseAssignment.None"/>.</summary>
    public int ReadingOf(int track) => readingOf[track];

    /// <summary>Why a track has no gate, or null if it has one.</summary>
    public string? Failure(int track) => failures[track];

    /// <summary>Leaves every track unpaired, and finds its gate if there is a reading to test.</summary>
    public void Begin<TFunction>(Gate gate, scoped TFunction function)
        where TFunction : ILinearizable, allows ref struct
    {
        readingOf.AsSpan(0, bank.Count).Fill(SparseAssignment.None);
        failures.AsSpan(0, bank.Count).Clear();
        if (frame.Count == 0)
        {
            return;
        }

        gates.Begin(frame.Sensor, gate);
        for (int track = 0; track < bank.Count; track++)
        {
            try
            {
                gates.Set(track, ref function);
            }
            catch (FilterException exception)
            {
                failures[track] = exception.Message;
            }
        }
    }

    /// <summary>Offers some readings, of which <paramref name="first"/> is the first, to the unpaired tracks.</summary>
    public void Offer<TState, TReading>(
        int first,
        ReadOnlySpan<TReading> readings,
        Shape<TState> shape,
        PairCost<TState, TReading>? cost
    )
    {
        if (readings.IsEmpty || bank.Count == 0)
        {
            return;
        }

        index.Build(first, first + readings.Length, gates.Sharpness);
        assignment.Begin(readings.Length);
        for (int track = 0; track < bank.Count; track++)
        {
            assignment.AddRow();
            if (readingOf[track] == SparseAssignment.None && failures[track] is null)
            {
                AllowPairs(track, first, readings, shape, cost);
            }
        }

        assignment.Solve(cost?.Unpaired ?? gates.MissCost);
        double dearest = cost?.DropAbove ?? double.PositiveInfinity;
        for (int track = 0; track < bank.Count; track++)
        {
            int column = assignment.ColumnOf(track);
            if (column != SparseAssignment.None && assignment.CostOf(track) <= dearest)
            {
                readingOf[track] = first + column;
                frame.Results[first + column] = new() { Outcome = ReadingOutcome.Paired };
            }
        }
    }

    private void AllowPairs<TState, TReading>(
        int track,
        int first,
        ReadOnlySpan<TReading> readings,
        Shape<TState> shape,
        PairCost<TState, TReading>? cost
    )
    {
        TState mean = cost is null ? default! : shape.Build(bank.MeanOf(track));
        foreach (int place in index.Near(gates.Center(track), gates.Reach(track)))
        {
            double nis = gates.Nis(track, index.PointAt(place));
            if (!(nis <= gates.Limit))
            {
                continue;
            }

            int reading = index.ReadingAt(place);
            double price = cost is null ? gates.Cost(track, nis) : cost.Of(mean, readings[reading - first]);
            if (double.IsFinite(price))
            {
                assignment.Allow(reading - first, price);
            }
        }
    }
}
