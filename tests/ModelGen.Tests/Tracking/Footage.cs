namespace ModelGen.Tests;

/// <summary>A sequence's detections and true boxes, and how other cameras would have seen them.</summary>
internal sealed record Footage(Detection[] Detected, Sighting[] Truth)
{
    private int LastFrame => Math.Max(Detected.Max(each => each.Frame), Truth.Max(each => each.Frame));

    private double TypicalHeight => Truth.Average(each => each.Box.Height);

    public static Footage Read(string sequence) =>
        new(Detections.Read(Table(sequence + "_det")), Sightings(sequence + "_gt"));

    public static Sighting[] Sightings(string name)
    {
        CsvTable table = Table(name);
        double[] ids = table.Numbers("id");
        double[]? counted = table.Has("counted") ? table.Numbers("counted") : null;
        Box[] boxes = Detections.Boxes(table);
        IEnumerable<Sighting> all = Detections
            .Frames(table)
            .Select((frame, row) => new Sighting(frame, (long)ids[row], boxes[row]));
        return [.. all.Where((_, row) => counted is null || counted[row] == 1)];
    }

    public MotScore Score(Func<Detection[], List<Sighting>> follow) => MotScore.Of(Truth, follow(Detected));

    public Footage Scaled(double factor) =>
        Moved((box, _) => new(factor * box.X, factor * box.Y, factor * box.Width, factor * box.Height));

    /// <summary>Keeps one frame in so many.</summary>
    public Footage Thinned(int step) => Renumbered(frame => frame % step == 0 ? frame / step : 0);

    public Footage Reversed()
    {
        int end = LastFrame + 1;
        return Renumbered(frame => end - frame);
    }

    /// <summary>Swings from side to side every 60 frames, at up to so many people's heights a frame.</summary>
    public Footage Panned(double speed)
    {
        const double Rate = Math.Tau / 60;

        double swing = speed * TypicalHeight / Rate;
        return Moved((box, frame) => box with { X = box.X + swing * Math.Sin(Rate * frame) });
    }

    /// <summary>Shifts each frame at random, with a standard deviation in people's heights.</summary>
    public Footage Shaken(double size)
    {
        var noise = new Noise(1);
        double stdDev = size * TypicalHeight;
        double[] across = [.. Enumerable.Range(0, LastFrame + 1).Select(_ => noise.Normal(0, stdDev))];
        double[] down = [.. across.Select(_ => noise.Normal(0, stdDev))];
        return Moved((box, frame) => box with { X = box.X + across[frame], Y = box.Y + down[frame] });
    }

    private static CsvTable Table(string name) =>
        CsvTable.Read(Path.Combine(RecordedDataFactAttribute.Folder("mot15"), name + ".csv"), "frame");

    private Footage Moved(Func<Box, int, Box> move) =>
        new(
            [.. Detected.Select(each => each with { Box = move(each.Box, each.Frame) })],
            [.. Truth.Select(each => each with { Box = move(each.Box, each.Frame) })]
        );

    // Frames count from 1, so one that is numbered 0 is dropped.
    private Footage Renumbered(Func<int, int> number) =>
        new(
            [.. Detected.Select(each => each with { Frame = number(each.Frame) }).Where(each => each.Frame > 0)],
            [.. Truth.Select(each => each with { Frame = number(each.Frame) }).Where(each => each.Frame > 0)]
        );
}
