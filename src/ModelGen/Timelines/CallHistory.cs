using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>A timeline's latest calls, in the order of the run, in a ring with room for one more.</summary>
internal sealed class CallHistory
{
    /// <summary>How many calls it needs beyond its capacity: the next, the forgotten one and the defaults.</summary>
    public const int ExtraCalls = 3;

    private readonly StampedCall[] ring;
    private int head;

    // The latest prediction to have left the ring, whose inputs may still be needed.
    private StampedCall forgotten;

    // What a transition with no inputs of its own, or only optional ones, takes before its first prediction.
    private StampedCall defaults;
    private bool hasDefaults;

    public CallHistory(StampedCall[] calls, FilterSnapshot origin)
    {
        forgotten = calls[0];
        defaults = calls[1];
        ring = calls[2..];
        Origin = origin;
    }

    public int Capacity => ring.Length - 1;

    public int Count { get; private set; }

    /// <summary>The time of <see cref="Origin"/>.</summary>
    public double Start { get; private set; }

    /// <summary>The filter before the oldest call.</summary>
    public FilterSnapshot Origin { get; set; }

    /// <summary>The last prediction of the run, whose inputs carry the filter beyond it.</summary>
    public StampedCall? LatestPredict { get; private set; }

    /// <summary>Where the next call is written.</summary>
    public StampedCall Next => this[Count];

    public ref StampedCall this[int index]
    {
        get
        {
            int place = head + index;
            return ref ring[place < ring.Length ? place : place - ring.Length];
        }
    }

    /// <summary>The <see cref="LatestPredict"/>, if it has left the ring.</summary>
    public StampedCall? ForgottenPredict => LatestPredict == forgotten ? forgotten : null;

    public double TimeBefore(int index) => index == 0 ? Start : this[index - 1].Time;

    public FilterSnapshot StateBefore(int index) => index == 0 ? Origin : this[index - 1].After;

    /// <summary>Whether a call holds the transition's default inputs, and so was made by nobody.</summary>
    public bool IsDefaults(StampedCall call) => call == defaults;

    /// <summary>Whether a prediction has the stamp of the start or of another, and so may run no step.</summary>
    public bool CoversNoTime(StampedCall predict)
    {
        for (int i = Count - 1; i >= 0 && this[i].Time >= predict.Time; i--)
        {
            if (this[i].IsPredict && this[i].Time == predict.Time)
            {
                return true;
            }
        }

        return predict.Time == Start;
    }

    public void Clear(double start)
    {
        Start = start;
        Count = 0;
        LatestPredict = hasDefaults ? defaults : null;
    }

    /// <summary>Takes the inputs of <see cref="Next"/> as the defaults.</summary>
    public void KeepDefaults()
    {
        (defaults, this[Count]) = (Next, defaults);
        hasDefaults = true;
        LatestPredict = defaults;
    }

    /// <summary>Takes <see cref="Next"/> as a prediction from before the history.</summary>
    public void KeepForgottenPredict()
    {
        (forgotten, this[Count]) = (Next, forgotten);
        LatestPredict = forgotten;
    }

    /// <summary>Where <see cref="Next"/> belongs.</summary>
    public int PlaceOfNext()
    {
        StampedCall next = Next;
        int place = Count;
        while (place > 0 && next.Precedes(this[place - 1]))
        {
            place--;
        }

        return place;
    }

    /// <summary>
    /// The first call whose result <see cref="Next"/> changes. A prediction also changes the readings before it that
    /// were reached with other inputs.
    /// </summary>
    public int FirstChangedByNext(int place)
    {
        if (!Next.IsPredict)
        {
            return place;
        }

        int first = place;
        while (first > 0 && !this[first - 1].IsPredict)
        {
            first--;
        }

        while (first < place && this[first].Time == TimeBefore(first))
        {
            first++;
        }

        bool keepsInputs = first == place || (InputsAt(FindPredict(place)) is { } used && Next.HasArgumentsOf(used));
        return keepsInputs ? place : first;
    }

    /// <summary>The first prediction from an index on, or <see cref="Count"/>.</summary>
    public int FindPredict(int index)
    {
        while (index < Count && !this[index].IsPredict)
        {
            index++;
        }

        return index;
    }

    /// <summary>The prediction that <see cref="FindPredict"/> found, or else the latest.</summary>
    public StampedCall? InputsAt(int index) => index < Count ? this[index] : LatestPredict;

    /// <summary>Puts <see cref="Next"/> in its place.</summary>
    public void Insert(int place)
    {
        StampedCall call = Next;
        for (int i = Count; i > place; i--)
        {
            this[i] = this[i - 1];
        }

        this[place] = call;
        Count++;
        if (call.IsPredict && (LatestPredict is null || LatestPredict == defaults || !call.Precedes(LatestPredict)))
        {
            LatestPredict = call;
        }
    }

    /// <summary>Undoes <see cref="Insert"/>.</summary>
    public void Remove(int place, StampedCall? latestPredict)
    {
        StampedCall call = this[place];
        Count--;
        for (int i = place; i < Count; i++)
        {
            this[i] = this[i + 1];
        }

        this[Count] = call;
        LatestPredict = latestPredict;
    }

    /// <summary>Forgets the oldest call if there is one too many.</summary>
    public void Trim()
    {
        if (Count <= Capacity)
        {
            return;
        }

        StampedCall oldest = this[0];
        Start = oldest.Time;
        (Origin, oldest.After) = (oldest.After, Origin);
        if (oldest == LatestPredict)
        {
            this[0] = forgotten;
            forgotten = oldest;
        }

        head = head == Capacity ? 0 : head + 1;
        Count--;
    }
}
