namespace ModelGen.Gallery;

/// <summary>A box that a detector has found in a frame, and how sure it is, from 0 to 1.</summary>
internal readonly record struct Detection(int Frame, Box Box, double Score);

/// <summary>The box of a track or of a person in a frame.</summary>
internal readonly record struct Sighting(int Frame, long Id, Box Box);

/// <summary>Reads or simulates a detector's output.</summary>
internal static class Detections
{
    public static string[] Columns { get; } = ["frame", "left", "top", "width", "height", "score"];

    public static Detection[] Read(CsvTable table)
    {
        double[] scores = table.Numbers("score");
        Box[] boxes = Boxes(table);
        return [.. Frames(table).Select((frame, row) => new Detection(frame, boxes[row], scores[row]))];
    }

    public static int[] Frames(CsvTable table)
    {
        int Whole(double frame, int row) =>
            double.IsInteger(frame) && frame is >= 0 and < int.MaxValue
                ? (int)frame
                : throw table.Fault(row, "frame", "a frame must be a whole number, from 0");
        return [.. table.Numbers("frame").Select(Whole)];
    }

    public static Box[] Boxes(CsvTable table)
    {
        double[] tops = table.Numbers("top");
        double[] widths = Sizes(table, "width");
        double[] heights = Sizes(table, "height");
        Box At(double left, int row) =>
            new(left + widths[row] / 2, tops[row] + heights[row] / 2, widths[row], heights[row]);
        return [.. table.Numbers("left").Select(At)];
    }

    /// <summary>People who cross a square in turn, and a detector that misses some and imagines others.</summary>
    public static Detection[] Simulate(long seed, int people)
    {
        const int FramesToCross = 120;

        var noise = new Noise(seed);
        List<Detection> found = [];
        for (int person = 0; person < people; person++)
        {
            double direction = person % 2 == 0 ? 1 : -1;
            double startY = noise.Uniform(100, 400);
            double drift = noise.Normal(0, 0.6);
            for (int step = 0; step < FramesToCross; step++)
            {
                int frame = 1 + 20 * person + step;
                double x = noise.Normal(320 + 5 * direction * (step - FramesToCross / 2), 2);
                double y = noise.Normal(startY + drift * step, 2);
                var box = new Box(x, y, noise.Normal(40, 2), noise.Normal(100, 3));
                if (noise.Uniform(0, 1) < 0.9)
                {
                    found.Add(new(frame, box, noise.Uniform(0.7, 1)));
                }

                if (noise.Uniform(0, 1) < 0.05)
                {
                    found.Add(new(frame, box with { X = noise.Uniform(0, 640) }, noise.Uniform(0.5, 0.8)));
                }
            }
        }

        return [.. found];
    }

    private static double[] Sizes(CsvTable table, string column)
    {
        double Positive(double size, int row) =>
            size > 0 ? size : throw table.Fault(row, column, "a size must be positive");
        return [.. table.Numbers(column).Select(Positive)];
    }
}
