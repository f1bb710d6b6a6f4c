using ModelGen.Plots;
using ModelGen.Tracking;

namespace ModelGen.Gallery;

/// <summary>
/// A person's box in a video. Every noise is in proportion to its height, so one tuning suits near and far people, and
/// any resolution.
/// </summary>
[StateSpaceModel(Filters.Tracker)]
public partial class Pedestrian
{
    private const double PlaceError = 0.05;
    private const double SizeError = 0.1;

    // These allow for a camera that moves, and for few frames a second.
    private const double Wander = 0.03;
    private const double SizeWander = 0.02;
    private const double Acceleration = 0.01;
    private const double FirstSpeed = 0.1;

    public record struct State(Box Box, double Vx, double Vy);

    [Initial]
    public State Appear(Box seen, Noise noise) =>
        new(Blur(seen, noise), noise.Normal(0, FirstSpeed * seen.Height), noise.Normal(0, FirstSpeed * seen.Height));

    [Transition]
    public State Walk(State s, Noise noise)
    {
        double wander = Wander * s.Box.Height;
        double sizeWander = SizeWander * s.Box.Height;
        double acceleration = Acceleration * s.Box.Height;
        var box = new Box(
            noise.Normal(s.Box.X + s.Vx, wander),
            noise.Normal(s.Box.Y + s.Vy, wander),
            noise.Normal(s.Box.Width, sizeWander),
            noise.Normal(s.Box.Height, sizeWander)
        );
        return new(box, noise.Normal(s.Vx, acceleration), noise.Normal(s.Vy, acceleration));
    }

    [Measurement]
    public Box Detector(State s, Noise noise) => Blur(s.Box, noise);

    private static Box Blur(Box box, Noise noise) =>
        new(
            noise.Normal(box.X, PlaceError * box.Height),
            noise.Normal(box.Y, PlaceError * box.Height),
            noise.Normal(box.Width, SizeError * box.Height),
            noise.Normal(box.Height, SizeError * box.Height)
        );
}

internal static class PedestriansExample
{
    private const int SimulatedPeople = 8;

    // A detection below this score may continue a track, and not start one.
    private const double StrongScore = 0.9;

    // A detection from this score up is seldom false, so its track is shown without waiting for a second.
    private const double SureScore = 0.99;

    // Boxes grow by this share of their height before they are compared, since a step can be wider than a person.
    private const double Margin = 0.3;
    private const double LeastOverlap = 0.3;

    public static void Run(Settings settings)
    {
        CsvTable? input = settings.ReadInputWith(Detections.Columns);
        Detection[] detections = input is null
            ? Detections.Simulate(settings.Seed, SimulatedPeople)
            : Detections.Read(input);
        List<Sighting> sightings = Follow(detections);
        ILookup<long, Box> paths = sightings.ToLookup(each => each.Id, each => each.Box);
        settings.Print($"{detections.Length} detections gave {paths.Count} tracks, with {sightings.Count} boxes");

        var output = new CsvOutput("id", "left", "top", "width", "height") { LabelColumn = "frame" };
        foreach ((int frame, long id, Box box) in sightings)
        {
            output.Add($"{frame}", id, box.Left, box.Top, box.Width, box.Height);
        }

        settings.Write(output);

        var figure = new Figure("pixels from the left", "pixels from the top, negated");
        foreach (IGrouping<long, Box> path in paths)
        {
            figure.AddLine("", path.Select(box => box.X), path.Select(box => -box.Y));
        }

        settings.Draw(figure, "The centre of each track's box");
    }

    /// <summary>Tracks frame by frame. What it shows for a frame depends on no later one.</summary>
    public static List<Sighting> Follow(IEnumerable<Detection> detections)
    {
        // The overlap decides alone, so the gate is open.
        var options = new TrackerOptions
        {
            Gate = default,
            ConfirmAfter = 2,
            MaxMisses = 30,
        };
        var tracker = new Pedestrian.Tracker(new Pedestrian(), options);
        var cost = new PairCost<Pedestrian.State, Box>(Cost, unpaired: -LeastOverlap);
        List<Sighting> sightings = [];
        int now = 0;
        foreach (IGrouping<int, Detection> frame in detections.GroupBy(each => each.Frame).OrderBy(each => each.Key))
        {
            // Frames with no detections still age the tracks, for as long as there are any.
            for (; now < frame.Key && !tracker.Tracks.IsEmpty; now++)
            {
                tracker.Predict();
            }

            now = frame.Key;
            Detection[] strong = [.. frame.Where(each => each.Score >= StrongScore)];
            Box[] weak = [.. frame.Where(each => each.Score < StrongScore).Select(each => each.Box)];
            ReadingResult[] results = [.. tracker.UpdateDetector([.. strong.Select(each => each.Box)], weak, cost)];
            HashSet<long> sure = [.. strong.Zip(results).Where(IsSure).Select(each => each.Second.TrackId)];
            for (int i = 0; i < tracker.Tracks.Length; i++)
            {
                if (tracker.Tracks[i].Status == TrackStatus.Confirmed || sure.Contains(tracker.Tracks[i].Id))
                {
                    sightings.Add(new(now, tracker.Tracks[i].Id, tracker.Mean(i).Box));
                }
            }
        }

        return sightings;
    }

    private static bool IsSure((Detection Seen, ReadingResult Result) pair) => pair.Seen.Score >= SureScore;

    private static double Cost(Pedestrian.State s, Box seen) => -Grown(s.Box).Overlap(Grown(seen));

    private static Box Grown(Box box) =>
        box with
        {
            Width = box.Width + Margin * box.Height,
            Height = box.Height + Margin * box.Height,
        };
}
