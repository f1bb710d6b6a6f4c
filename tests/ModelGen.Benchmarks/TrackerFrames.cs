using System.Diagnostics;
using ModelGen.Tracking;

namespace ModelGen.Benchmarks;

/// <summary>Objects that drift in a plane, seen by position.</summary>
[StateSpaceModel(Filters.Tracker)]
public partial class Drifters
{
    public record struct State(double X, double Y, double Vx, double Vy);

    public record struct Spot(double X, double Y);

    [Initial]
    public State Start(Spot spot, Noise noise) =>
        new(noise.Normal(spot.X, 1), noise.Normal(spot.Y, 1), noise.Normal(0, 1), noise.Normal(0, 1));

    [Transition]
    public State Move(State s, Noise noise) =>
        new(s.X + s.Vx, s.Y + s.Vy, noise.Normal(s.Vx, 0.1), noise.Normal(s.Vy, 0.1));

    [Measurement]
    public Spot Camera(State s, Noise noise) => new(noise.Normal(s.X, 1), noise.Normal(s.Y, 1));
}

/// <summary>Times whole frames of a tracker in two sparse scenes of the same density.</summary>
internal static class TrackerFrames
{
    private const int Frames = 40;
    private const int Rounds = 30;

    public static void Print()
    {
        int[] counts = [1_000, 10_000];
        Drifters.Spot[][][] scenes = [.. counts.Select(Simulate)];
        double[][] best = [.. counts.Select(_ => Enumerable.Repeat(double.PositiveInfinity, Frames - 1).ToArray())];

        // The sizes take turns, and each frame keeps its own best, so a busy neighbour must spoil it in every round.
        for (int round = 0; round < Rounds; round++)
        {
            for (int i = 0; i < counts.Length; i++)
            {
                KeepBestTimes(scenes[i], best[i]);
            }
        }

        double[] means = [.. best.Select(frames => frames.Average())];
        foreach ((int count, double seconds) in counts.Zip(means))
        {
            Console.WriteLine($"{count} objects: {1000 * seconds:F3} ms a frame, {count / seconds:N0} a second");
        }

        Console.WriteLine($"Ratio: {means[1] / means[0]:F1}");
    }

    private static void KeepBestTimes(Drifters.Spot[][] scene, double[] best)
    {
        var tracker = new Drifters.Tracker(new Drifters(), new TrackerOptions { Capacity = 2 * scene[0].Length });
        tracker.UpdateCamera(scene[0]);
        for (int frame = 1; frame < scene.Length; frame++)
        {
            long start = Stopwatch.GetTimestamp();
            tracker.Predict();
            tracker.UpdateCamera(scene[frame]);
            double seconds = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
            best[frame - 1] = Math.Min(best[frame - 1], seconds);
        }
    }

    // Each object has a square of 50 by 50, on average. The readings of a frame come in any order.
    private static Drifters.Spot[][] Simulate(int count)
    {
        var model = new Drifters();
        var noise = new Noise(1);
        var random = new Random(1);
        double side = 50 * Math.Sqrt(count);
        Drifters.State Anywhere(int _) => model.Start(new(noise.Uniform(0, side), noise.Uniform(0, side)), noise);

        Drifters.State[] states = [.. Enumerable.Range(0, count).Select(Anywhere)];
        var scene = new Drifters.Spot[Frames][];
        for (int frame = 0; frame < Frames; frame++)
        {
            states = [.. states.Select(state => model.Move(state, noise))];
            scene[frame] = [.. states.Select(state => model.Camera(state, noise))];
            random.Shuffle(scene[frame]);
        }

        return scene;
    }
}
