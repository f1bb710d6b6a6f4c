using System.Globalization;

namespace ModelGen.Gallery;

/// <summary>A robot's odometry and sightings in time order, with where it really was.</summary>
internal sealed record RobotLog(Robot.Pose Start, IReadOnlyList<RobotLog.Row> Rows)
{
    private const int FirstLandmark = 6;

    /// <summary>Reads robot 3 of a UTIAS Multi-Robot Cooperative Localization and Mapping data set (Leung, Halpern, Barfoot and Liu).</summary>
    public static RobotLog Read(string folder)
    {
        double[][] truth = Table(folder, "Robot3_Groundtruth.dat", 4),
            odometry = Table(folder, "Robot3_Odometry.dat", 3);
        double[] truthTimes = [.. truth.Select(row => row[0])];
        (double, double) TruthAt(double time)
        {
            int after = Math.Clamp(
                Array.BinarySearch(truthTimes, time) is < 0 and int missing
                    ? ~missing
                    : Array.BinarySearch(truthTimes, time),
                1,
                truth.Length - 1
            );
            double share = Math.Clamp(
                (time - truthTimes[after - 1]) / (truthTimes[after] - truthTimes[after - 1]),
                0,
                1
            );
            return (
                double.Lerp(truth[after - 1][1], truth[after][1], share),
                double.Lerp(truth[after - 1][2], truth[after][2], share)
            );
        }

        // A sighting names a barcode, which may be another robot's, or misread.
        ILookup<double, (double, double)> landmarks = Table(folder, "Barcodes.dat", 2)
            .Where(barcode => barcode[0] >= FirstLandmark)
            .Join(
                Table(folder, "Landmark_Groundtruth.dat", 3),
                barcode => barcode[0],
                landmark => landmark[0],
                (barcode, landmark) => (Barcode: barcode[1], Place: (landmark[1], landmark[2]))
            )
            .ToLookup(landmark => landmark.Barcode, landmark => landmark.Place);
        IEnumerable<Row> sightings = Table(folder, "Robot3_Measurement.dat", 4)
            .Where(row => row[0] >= odometry[0][0] && landmarks.Contains(row[1]))
            .Select(row => new Row(row[0], TruthAt(row[0]))
            {
                Sighting = new(row[2], row[3]),
                Landmark = landmarks[row[1]].First(),
            });
        double[] start = Array.Find(truth, row => row[0] >= odometry[0][0])
            ?? throw new InvalidDataException("The ground truth ends before the odometry begins.");
        return new RobotLog(
            new(start[1], start[2], start[3]),
            [
                .. odometry
                    .Select(row => new Row(row[0], TruthAt(row[0])) { Speed = row[1], TurnRate = row[2] })
                    .Concat(sightings)
                    .OrderBy(row => row.Time),
            ]
        );
    }

    /// <summary>Two minutes of slalom among four landmarks. One sighting in fifty is of the wrong one.</summary>
    public static RobotLog Simulate(long seed)
    {
        const double Dt = 0.1,
            Speed = 0.3;
        (double X, double Y)[] landmarks = [(6, 0), (5, 8), (-6, 7), (-5, -2)];
        (Robot robot, Noise noise, Robot.Pose pose) = (new Robot(), new Noise(seed), default);
        var rows = new List<Row>();
        for (int k = 0; k < 1200; k++)
        {
            double turnRate = 0.1 + 0.3 * Math.Sin(k * Dt / 2);
            rows.Add(new Row(k * Dt, (pose.X, pose.Y)) { Speed = Speed, TurnRate = turnRate });
            if (k % 5 == 4)
            {
                (double x, double y) = landmarks[(k / 5 + (noise.Bernoulli(0.02) ? 1 : 0)) % 4];
                rows.Add(
                    new Row(k * Dt, (pose.X, pose.Y))
                    {
                        Sighting = robot.Landmark(pose, x, y, noise),
                        Landmark = landmarks[k / 5 % 4],
                    }
                );
            }

            pose = robot.Move(pose, Speed, turnRate, Dt, noise);
        }

        return new RobotLog(default, rows);
    }

    private static double[][] Table(string folder, string name, int columns)
    {
        double[] Parse(string line, int number)
        {
            double[] cells =
            [
                .. line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                    .Select(cell =>
                        double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN
                    ),
            ];
            return cells.Length >= columns && cells.All(double.IsFinite)
                ? cells
                : throw new InvalidDataException($"{name}, line {number}: expected {columns} numbers.");
        }

        double[][] rows =
        [
            .. File.ReadLines(Path.Combine(folder, name))
                .Index()
                .Where(line => line.Item.Trim() is [not '#', ..])
                .Select(line => Parse(line.Item, line.Index + 1)),
        ];
        return rows.Length >= 2 ? rows : throw new InvalidDataException($"{name} has fewer than two rows.");
    }

    /// <summary>New odometry, or else a sighting of a landmark.</summary>
    public sealed record Row(double Time, (double X, double Y) Truth)
    {
        public double Speed { get; init; }

        public double TurnRate { get; init; }

        public Robot.Sighting? Sighting { get; init; }

        public (double X, double Y) Landmark { get; init; }
    }
}
