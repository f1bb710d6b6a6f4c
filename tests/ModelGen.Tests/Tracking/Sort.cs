using ModelGen.Tracking;

namespace ModelGen.Tests;

/// <summary>SORT (Bewley and others, 2016), as a model and a tracker's settings.</summary>
[StateSpaceModel(Filters.Tracker)]
public partial class Sort
{
    public record struct Outline(double X, double Y, double Area, double Aspect);

    public record struct State(Outline At, double Vx, double Vy, double Growth);

    [Initial]
    public State Start(Outline seen, Noise noise) =>
        new(Blur(seen, 10, 10, noise), noise.Normal(0, 100), noise.Normal(0, 100), noise.Normal(0, 100));

    [Transition]
    public State Move(State s, Noise noise)
    {
        double growth = s.At.Area + s.Growth > 0 ? s.Growth : 0;
        var moved = new Outline(s.At.X + s.Vx, s.At.Y + s.Vy, s.At.Area + growth, s.At.Aspect);
        return new(
            Blur(moved, 1, 1, noise),
            noise.Normal(s.Vx, 0.1),
            noise.Normal(s.Vy, 0.1),
            noise.Normal(growth, 0.01)
        );
    }

    [Measurement]
    public Outline Detector(State s, Noise noise) => Blur(s.At, 1, 10, noise);

    internal static List<Sighting> Follow(Detection[] detections)
    {
        var tracker = new Tracker(
            new Sort(),
            new()
            {
                Gate = default,
                MaxMisses = 1,
                MaxTentativeMisses = 1,
            }
        );
        var cost = new PairCost<State, Outline>(Cost, unpaired: 0) { DropAbove = -0.3 };
        ILookup<int, Outline> frames = detections.ToLookup(each => each.Frame, each => ToOutline(each.Box));
        List<Sighting> sightings = [];
        foreach (int frame in Enumerable.Range(1, detections.Max(each => each.Frame)))
        {
            tracker.Predict();
            tracker.UpdateDetector([.. frames[frame]], cost: cost);
            foreach ((int index, TrackInfo track) in tracker.Tracks.ToArray().Index())
            {
                // The reading that starts a track is not a pairing.
                long pairings = Math.Min(track.Streak, track.Age);
                if (track.Misses == 0 && (pairings >= 3 || frame <= 3))
                {
                    sightings.Add(new(frame, track.Id, ToBox(tracker.Mean(index).At)));
                }
            }
        }

        return sightings;
    }

    private static double Cost(State state, Outline seen) => -ToBox(state.At).Overlap(ToBox(seen));

    private static Outline ToOutline(Box box) => new(box.X, box.Y, box.Width * box.Height, box.Width / box.Height);

    private static Box ToBox(Outline outline)
    {
        double width = Math.Sqrt(outline.Area * outline.Aspect);
        return new(outline.X, outline.Y, width, outline.Area / width);
    }

    private static Outline Blur(Outline outline, double placeVariance, double sizeVariance, Noise noise) =>
        new(
            noise.Normal(outline.X, Math.Sqrt(placeVariance)),
            noise.Normal(outline.Y, Math.Sqrt(placeVariance)),
            noise.Normal(outline.Area, Math.Sqrt(sizeVariance)),
            noise.Normal(outline.Aspect, Math.Sqrt(sizeVariance))
        );
}
