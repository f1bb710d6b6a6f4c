using ModelGen.Tracking;

namespace ModelGen.Tests;

/// <summary>The CLEAR MOT counts of a tracker's boxes against the true ones.</summary>
internal sealed record MotScore(int False, int Missed, int Switches, int TrueBoxes)
{
    private const double LeastOverlap = 0.5;

    /// <summary>In percent.</summary>
    public double Mota => 100 * (1 - (double)(False + Missed + Switches) / TrueBoxes);

    public static MotScore Of(IReadOnlyCollection<Sighting> truth, IReadOnlyCollection<Sighting> tracks)
    {
        ILookup<int, Sighting> tracksByFrame = tracks.ToLookup(each => each.Frame);
        Dictionary<long, long> latestPartners = [];
        Dictionary<long, long> pairs = [];
        int paired = 0;
        int switches = 0;
        foreach (IGrouping<int, Sighting> people in truth.GroupBy(each => each.Frame).OrderBy(each => each.Key))
        {
            pairs = Pair([.. people], [.. tracksByFrame[people.Key]], pairs);
            paired += pairs.Count;
            foreach ((long person, long track) in pairs)
            {
                switches += latestPartners.GetValueOrDefault(person, track) == track ? 0 : 1;
                latestPartners[person] = track;
            }
        }

        return new(tracks.Count - paired, truth.Count - paired, switches, truth.Count);
    }

    /// <summary>Keeps the earlier pairs of person and track that still overlap, and assigns the rest.</summary>
    private static Dictionary<long, long> Pair(Sighting[] people, Sighting[] tracks, Dictionary<long, long> earlier)
    {
        var kept =
            from person in people
            from track in tracks
            where earlier.Contains(new(person.Id, track.Id)) && person.Box.Overlap(track.Box) >= LeastOverlap
            select (person.Id, track.Id);
        Dictionary<long, long> pairs = kept.ToDictionary();

        var assignment = new SparseAssignment(people.Length, tracks.Length, people.Length);
        assignment.Begin(tracks.Length);
        foreach (Sighting person in people)
        {
            assignment.AddRow();
            foreach ((int column, Sighting track) in tracks.Index())
            {
                double overlap = person.Box.Overlap(track.Box);
                if (overlap >= LeastOverlap && !pairs.ContainsKey(person.Id) && !pairs.ContainsValue(track.Id))
                {
                    assignment.Allow(column, -overlap);
                }
            }
        }

        assignment.Solve(double.PositiveInfinity);
        foreach ((int row, Sighting person) in people.Index())
        {
            if (assignment.ColumnOf(row) is int column and >= 0)
            {
                pairs[person.Id] = tracks[column].Id;
            }
        }

        return pairs;
    }
}
