namespace ModelGen.Fleet;

/// <summary>A reading that passed its checks: its track, and the seconds since any earlier one.</summary>
internal readonly record struct Step(int Track, double? Elapsed, Vehicle.Fix Fix);

/// <summary>Which vehicle has which track of a bank, and which readings may reach it.</summary>
internal sealed class Roster
{
    // Wide enough for any map and for Unix time in seconds. Milliseconds by mistake would shut out all later readings.
    private const double MostMetres = 1e8;
    private const double MostSeconds = 1e11;

    private readonly int capacity;
    private readonly List<Slot> slots;
    private readonly Dictionary<long, int> tracks;

    public Roster(int capacity, Slot[] stored)
    {
        this.capacity = capacity;
        slots = [.. stored];
        tracks = stored.Index().ToDictionary(entry => entry.Item.Vehicle, entry => entry.Index);
    }

    /// <summary>By track.</summary>
    public IReadOnlyList<Slot> Slots => slots;

    /// <summary>Returns false if the vehicle is new and there is no room.</summary>
    public bool Enroll(long vehicle)
    {
        if (slots.Count < capacity && tracks.TryAdd(vehicle, slots.Count))
        {
            slots.Add(new Slot(vehicle, Time: 0, Readings: 0));
        }

        return tracks.ContainsKey(vehicle);
    }

    /// <summary>Counts a reading and gives its step, or returns why it is rejected.</summary>
    public RejectionReason? Admit(Reading reading, out Step step)
    {
        step = default;
        if (!IsInRange(reading))
        {
            return RejectionReason.Invalid;
        }

        if (!tracks.TryGetValue(reading.Vehicle, out int track))
        {
            return RejectionReason.UnknownVehicle;
        }

        Slot slot = slots[track];
        double? elapsed = slot.Readings == 0 ? null : reading.Time - slot.Time;
        if (elapsed <= 0)
        {
            return RejectionReason.NotLater;
        }

        slots[track] = new Slot(reading.Vehicle, reading.Time, slot.Readings + 1);
        step = new Step(track, elapsed, new Vehicle.Fix(reading.X, reading.Y));
        return null;
    }

    // NaN fails every comparison.
    private static bool IsInRange(Reading reading) =>
        Math.Abs(reading.Time) <= MostSeconds && Math.Abs(reading.X) <= MostMetres && Math.Abs(reading.Y) <= MostMetres;
}
