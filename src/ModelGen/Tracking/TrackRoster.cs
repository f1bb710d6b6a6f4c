using ModelGen.CompilerServices;

namespace ModelGen.Tracking;

/// <summary>
/// The lives of the tracks. They fill the bank's first places in the order of their ids, so a step costs nothing for
/// the places that are free.
/// </summary>
internal sealed class TrackRoster(BankEngine bank, TrackerOptions options)
{
    // Far beyond any run, and with room to count on.
    private const long MostCount = long.MaxValue / 2;

    private readonly TrackInfo[] tracks = new TrackInfo[options.Capacity];
    private readonly EndedTrack[] ended = new EndedTrack[options.Capacity];
    private int endedCount;
    private long latestId;

    public ReadOnlySpan<TrackInfo> Tracks => tracks.AsSpan(0, bank.Count);

    public ReadOnlySpan<EndedTrack> Ended => ended.AsSpan(0, endedCount);

    /// <summary>
    /// Begins a pass that must then keep or end every track, in order, and finish with <see cref="FinishPass"/>.
    /// </summary>
    public void BeginPass() => endedCount = 0;

    public bool HasExpired(int track)
    {
        int allowed = tracks[track].IsConfirmed ? options.MaxMisses : options.MaxTentativeMisses;
        return tracks[track].Misses > allowed;
    }

    public void End(int track, string? failure)
    {
        ended[endedCount] = new() { Track = tracks[track], Failure = failure };
        endedCount++;
    }

    /// <summary>Keeps a track, in the first place that those ended before it have left.</summary>
    public void Keep(int track)
    {
        if (endedCount > 0)
        {
            tracks[track - endedCount] = tracks[track];
            bank.Moments.CopyTrack(track, bank.Moments, track - endedCount);
        }
    }

    public void FinishPass() => bank.Use(bank.Count - endedCount);

    /// <summary>Moves a track into a new frame, in which it has no reading yet.</summary>
    public void Age(int track)
    {
        TrackInfo before = tracks[track];
        tracks[track] = before with
        {
            Age = before.Age + 1,
            Streak = before.Misses == 0 ? before.Streak : 0,
            Misses = before.Misses + 1,
        };
    }

    /// <summary>Notes a reading. A frame counts once, however many sensors see the track in it.</summary>
    public void Hit(int track)
    {
        TrackInfo before = tracks[track];
        long streak = before.Misses == 0 ? before.Streak : before.Streak + 1;
        bool isConfirmed = before.IsConfirmed || streak >= options.ConfirmAfter;
        tracks[track] = before with { Streak = streak, Misses = 0, IsConfirmed = isConfirmed };
    }

    /// <summary>Starts a track in a place past those in use, and returns its id.</summary>
    public long Start(int track, ReadOnlySpan<double> moments)
    {
        latestId++;
        tracks[track] = new() { Id = latestId, Streak = 1 };
        Hit(track);
        bank.Moments.Write(track, moments);
        return latestId;
    }

    public void Clear()
    {
        latestId = 0;
        endedCount = 0;
        bank.Use(0);
    }

    /// <summary>Passes every place through the archive, the free ones as zeros.</summary>
    public void Transfer(ref Archive archive, scoped Span<double> moments)
    {
        int count = (int)archive.Integer(bank.Count, most: tracks.Length);
        latestId = archive.Integer(latestId, most: MostCount);
        for (int track = 0; track < tracks.Length; track++)
        {
            moments.Clear();
            if (track < count)
            {
                bank.Moments.Read(track, moments);
            }

            TrackInfo info = Transfer(ref archive, track < count ? tracks[track] : default);
            archive.Numbers(moments);
            if (archive.IsReading)
            {
                tracks[track] = info;
                bank.Moments.Write(track, moments);
            }
        }

        if (archive.IsReading)
        {
            endedCount = 0;
            bank.Use(count);
        }
    }

    private static TrackInfo Transfer(ref Archive archive, TrackInfo info) =>
        new()
        {
            Id = archive.Integer(info.Id, most: MostCount),
            Age = archive.Integer(info.Age, most: MostCount),
            Streak = archive.Integer(info.Streak, most: MostCount),
            Misses = archive.Integer(info.Misses, most: MostCount),
            IsConfirmed = archive.Flag(info.IsConfirmed),
        };
}
