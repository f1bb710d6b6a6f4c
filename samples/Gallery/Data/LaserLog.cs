using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ModelGen.Gallery;

/// <summary>A map, and scans with the robot's odometry and a reference pose.</summary>
internal sealed partial record LaserLog(FloorMap Map, IReadOnlyList<LaserLog.Scan> Scans)
{
    private const int Beams = 180;

    [GeneratedRegex(@"^P5(?:\s|#.*\n)+(\d{1,4})(?:\s|#.*\n)+(\d{1,4})(?:\s|#.*\n)+255\s")]
    private static partial Regex GreymapHeader { get; }

    /// <summary>
    /// Reads a conversion of Dirk Hähnel's Intel Research Lab log, whose map has its bottom left corner at (−21, −25).
    /// </summary>
    public static LaserLog Read(string folder)
    {
        CsvTable table = CsvTable.Read(Path.Combine(folder, "scans.csv"), "odom_x", "ref_x", "r0");
        var rangesByBeam = new double[Beams][];
        for (int beam = 0; beam < Beams; beam++)
        {
            rangesByBeam[beam] = table.Numbers($"r{beam}", mayBeEmpty: true);
        }

        bool[,] occupied = ReadMap(Path.Combine(folder, "map.pgm"));
        var map = new FloorMap(occupied, left: -21, bottom: -25);

        Laser.Pose[] odometry = ReadPoses(table, "odom");
        Laser.Pose[] reference = ReadPoses(table, "ref");
        var scans = new List<Scan>();
        for (int k = 0; k < table.Count; k++)
        {
            double[] ranges = [.. rangesByBeam.Select(column => column[k])];
            scans.Add(new Scan(odometry[k], reference[k], ranges));
        }

        return new LaserLog(map, scans);
    }

    /// <summary>Two laps of a hall of 16 m by 12 m, around pillars that make no two places look alike.</summary>
    public static LaserLog Simulate(long seed)
    {
        const int ScansPerLap = 100;
        FloorMap map = Hall();
        var noise = new Noise(seed);
        Laser.Pose drift = default;

        var scans = new List<Scan>();
        for (int k = 0; k < 2 * ScansPerLap; k++)
        {
            // The robot faces along an ellipse.
            var (sin, cos) = Math.SinCos(k * Math.Tau / ScansPerLap);
            var pose = new Laser.Pose(8 + 5 * cos, 6 + 3.5 * sin, Math.Atan2(3.5 * cos, -5 * sin));

            drift.X = noise.Normal(drift.X, 0.05);
            drift.Y = noise.Normal(drift.Y, 0.05);
            drift.Heading = noise.Normal(drift.Heading, 0.02);
            var odometry = new Laser.Pose(pose.X + drift.X, pose.Y + drift.Y, pose.Heading + drift.Heading);

            var ranges = new double[Beams];
            for (int beam = 0; beam < Beams; beam++)
            {
                double trueRange = CastRay(map, pose, beam);
                ranges[beam] = noise.Normal(trueRange, 0.02);
            }

            scans.Add(new Scan(odometry, pose, ranges));
        }

        return new LaserLog(map, scans);
    }

    private static FloorMap Hall()
    {
        // In cells. The first is the outer wall.
        (int Left, int Bottom, int Right, int Top)[] boxes =
        [
            (0, 0, 319, 239),
            (130, 95, 200, 130),
            (10, 190, 45, 215),
            (270, 15, 285, 50),
            (290, 170, 319, 180),
            (90, 0, 100, 25),
        ];

        var occupied = new bool[240, 320];
        foreach ((int left, int bottom, int right, int top) in boxes)
        {
            for (int column = left; column <= right; column++)
            {
                occupied[bottom, column] = true;
                occupied[top, column] = true;
            }

            for (int row = bottom; row <= top; row++)
            {
                occupied[row, left] = true;
                occupied[row, right] = true;
            }
        }

        return new FloorMap(occupied, left: 0, bottom: 0);
    }

    // Each stride is a little less than the distance to the nearest wall, so that none is jumped.
    private static double CastRay(FloorMap map, Laser.Pose pose, int beam)
    {
        var (sin, cos) = Math.SinCos(pose.Heading + double.DegreesToRadians(beam - 90));
        double range = 0;
        while (true)
        {
            double clearance = map.DistanceToWall(pose.X + range * cos, pose.Y + range * sin);
            bool isInTheOpen = clearance > 0 && double.IsFinite(clearance);
            if (!isInTheOpen)
            {
                return range;
            }

            range += Math.Max(0.02, clearance - 0.08);
        }
    }

    private static Laser.Pose[] ReadPoses(CsvTable table, string prefix)
    {
        double[] xs = table.Numbers(prefix + "_x");
        double[] ys = table.Numbers(prefix + "_y");
        double[] headings = table.Numbers(prefix + "_heading");
        return [.. Enumerable.Range(0, table.Count).Select(k => new Laser.Pose(xs[k], ys[k], headings[k]))];
    }

    // Black is occupied, and the first row of the image is the top.
    private static bool[,] ReadMap(string path)
    {
        byte[] bytes = File.ReadAllBytes(path);
        string opening = Encoding.Latin1.GetString(bytes, 0, Math.Min(bytes.Length, 1024));
        Match header = GreymapHeader.Match(opening);
        int Size(int group) => header.Success ? int.Parse(header.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
        int columns = Size(1);
        int rows = Size(2);
        if (rows * columns == 0 || bytes.Length < header.Length + rows * columns)
        {
            throw new InvalidDataException($"{Path.GetFileName(path)} is not a whole 8-bit binary PGM image.");
        }

        var occupied = new bool[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                byte grey = bytes[header.Length + row * columns + column];
                occupied[rows - 1 - row, column] = grey == 0;
            }
        }

        return occupied;
    }

    public sealed record Scan(Laser.Pose Odometry, Laser.Pose Reference, double[] Ranges);
}
