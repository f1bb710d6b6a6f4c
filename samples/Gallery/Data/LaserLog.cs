using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace ModelGen.Gallery;

/// <summary>A map, and scans with the robot's odometry and a reference pose.</summary>
internal sealed partial record LaserLog(FloorMap Map, IReadOnlyList<LaserLog.Scan> Scans)
{
    private const int Beams = 180;

    /// <summary>Reads a conversion of Dirk Hähnel's Intel Research Lab log, whose map has its bottom left corner at (−21, −25).</summary>
    public static LaserLog Read(string folder)
    {
        CsvTable table = CsvTable.Read(Path.Combine(folder, "scans.csv"), "odom_x", "ref_x", "r0");
        Laser.Pose[] Poses(string prefix) =>
            [
                .. table
                    .Numbers(prefix + "_x")
                    .Zip(table.Numbers(prefix + "_y"), table.Numbers(prefix + "_heading"))
                    .Select(pose => new Laser.Pose(pose.First, pose.Second, pose.Third)),
            ];
        double[][] beams = [.. Enumerable.Range(0, Beams).Select(beam => table.Numbers($"r{beam}", mayBeEmpty: true))];
        return new LaserLog(
            new FloorMap(ReadMap(Path.Combine(folder, "map.pgm")), -21, -25),
            [
                .. Poses("odom")
                    .Zip(Poses("ref"))
                    .Select((poses, k) => new Scan(poses.First, poses.Second, [.. beams.Select(beam => beam[k])])),
            ]
        );
    }

    /// <summary>Two laps of a hall of 16 m by 12 m, around pillars that make no two places look alike.</summary>
    public static LaserLog Simulate(long seed)
    {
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
        for (int cell = 0; cell < occupied.Length; cell++)
        {
            (int y, int x) = Math.DivRem(cell, 320);
            occupied[y, x] = boxes.Any(box =>
                x >= box.Left
                && x <= box.Right
                && y >= box.Bottom
                && y <= box.Top
                && (x == box.Left || x == box.Right || y == box.Bottom || y == box.Top)
            );
        }

        (FloorMap map, Noise noise) = (new FloorMap(occupied, 0, 0), new Noise(seed));
        double Range(Laser.Pose pose, int beam)
        {
            var (sin, cos) = Math.SinCos(pose.Heading + double.DegreesToRadians(beam - 90));
            double range = 0;
            while (
                map.DistanceToWall(pose.X + range * cos, pose.Y + range * sin)
                    is > 0
                        and < double.PositiveInfinity
                        and var clear
            )
            {
                range += Math.Max(0.02, clear - 0.08);
            }

            return noise.Normal(range, 0.02);
        }

        Laser.Pose drift = default;
        return new LaserLog(
            map,
            [
                .. Enumerable
                    .Range(0, 200)
                    .Select(k =>
                    {
                        var (sin, cos) = Math.SinCos(k * Math.Tau / 100);
                        var pose = new Laser.Pose(8 + 5 * cos, 6 + 3.5 * sin, Math.Atan2(3.5 * cos, -5 * sin));
                        drift = new(
                            noise.Normal(drift.X, 0.05),
                            noise.Normal(drift.Y, 0.05),
                            noise.Normal(drift.Heading, 0.02)
                        );
                        return new Scan(
                            new(pose.X + drift.X, pose.Y + drift.Y, pose.Heading + drift.Heading),
                            pose,
                            [.. Enumerable.Range(0, Beams).Select(beam => Range(pose, beam))]
                        );
                    }),
            ]
        );
    }

    [GeneratedRegex(@"^P5(?:\s|#.*\n)+(\d{1,4})(?:\s|#.*\n)+(\d{1,4})(?:\s|#.*\n)+255\s")]
    private static partial Regex GreymapHeader { get; }

    // Black is occupied, and the first row of the image is the top.
    private static bool[,] ReadMap(string path)
    {
        byte[] bytes = File.ReadAllBytes(path);
        Match header = GreymapHeader.Match(Encoding.Latin1.GetString(bytes, 0, Math.Min(bytes.Length, 1024)));
        int Size(int group) => header.Success ? int.Parse(header.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
        (int columns, int rows) = (Size(1), Size(2));
        if (rows * columns == 0 || bytes.Length < header.Length + rows * columns)
        {
            throw new InvalidDataException($"{Path.GetFileName(path)} is not a whole 8-bit binary PGM image.");
        }

        var occupied = new bool[rows, columns];
        for (int cell = 0; cell < rows * columns; cell++)
        {
            occupied[rows - 1 - cell / columns, cell % columns] = bytes[header.Length + cell] == 0;
        }

        return occupied;
    }

    public sealed record Scan(Laser.Pose Odometry, Laser.Pose Reference, double[] Ranges);
}
