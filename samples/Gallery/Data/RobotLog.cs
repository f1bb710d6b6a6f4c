using System.Globalization;

namespace ModelGen.Gallery;

/// <summary>A robot's odometry and sightings in time order, with where it really was.</summary>
internal sealed record RobotLog(Robot.Pose Start, IReadOnlyList<RobotLog.Row> Rows)
{
    private const int FirstLandmark = 6;

    /// <summary>
    /// Reads robot 3 of a UTIAS Multi-Robot Cooperative Localization and Mapping data set (Leung, Halpern, Barfoot and
    /// Liu).
    /// </summary>
    public static RobotLog Read(string folder)
    {
        // The columns are time, x, y and heading.
        double[][] truth = ReadTable(folder, "Robot3_Groundtruth.dat", 4);
        double[] truthTimes = [.. truth.Select(cells => cells[0])];

        // The columns are time, speed and turn rate.
        double[][] odometry = ReadTable(folder, "Robot3_Odometry.dat", 3);
        double startTime = odometry[0][0];
        var rows = new List<Row>();
        foreach (double[] cells in odometry)
        {
            double time = cells[0];
            (double X, double Y) position = PositionAt(time, truthTimes, truth);
            rows.Add(new Row(time, position) { Speed = cells[1], TurnRate = cells[2] });
        }

        // The columns are time, barcode, range and bearing. A barcode may be another robot's, or misread.
        Dictionary<double, (double X, double Y)> landmarks = ReadLandmarksByBarcode(folder);
        foreach (double[] cells in ReadTable(folder, "Robot3_Measurement.dat", 4))
        {
            double time = cells[0];
            double barcode = cells[1];
            if (time >= startTime && landmarks.TryGetValue(barcode, out (double X, double Y) landmark))
            {
                (double X, double Y) position = PositionAt(time, truthTimes, truth);
                var sighting = new Robot.Sighting(Range: cells[2], Bearing: cells[3]);
                rows.Add(new Row(time, position) { Sighting = sighting, Landmark = landmark });
            }
        }

        double[] first = Array.Find(truth, cells => cells[0] >= startTime)
            ?? throw new InvalidDataException("The ground truth ends before the odometry begins.");
        var start = new Robot.Pose(first[1], first[2], first[3]);
        return new RobotLog(start, [.. rows.OrderBy(row => row.Time)]);
    }

    /// <summary>Two minutes of slalom among four landmarks. One sighting in fifty is of the wrong one.</summary>
    public static RobotLog Simulate(long seed)
    {
        const double Dt = 0.1;
        const double Speed = 0.3;
        (double X, double Y)[] landmarks = [(6, 0), (5, 8), (-6, 7), (-5, -2)];
        var robot = new Robot();
        var noise = new Noise(seed);
        Robot.Pose pose = default;

        var rows = new List<Row>();
        for (int k = 0; k < 1200; k++)
        {
            double time = k * Dt;
            double turnRate = 0.1 + 0.3 * Math.Sin(time / 2);
            rows.Add(new Row(time, (pose.X, pose.Y)) { Speed = Speed, TurnRate = turnRate });

            if (k % 5 == 4)
            {
                int named = k / 5 % landmarks.Length;
                bool isMistaken = noise.Bernoulli(0.02);
                int seen = isMistaken ? (named + 1) % landmarks.Length : named;
                Robot.Sighting sighting = robot.Landmark(pose, landmarks[seen].X, landmarks[seen].Y, noise);
                rows.Add(new Row(time, (pose.X, pose.Y)) { Sighting = sighting, Landmark = landmarks[named] });
            }

            pose = robot.Move(pose, Speed, turnRate, Dt, noise);
        }

        return new RobotLog(default, rows);
    }

    // Interpolates between the two rows of the ground truth that are around a time.
    private static (double X, double Y) PositionAt(double time, double[] truthTimes, double[][] truth)
    {
        int found = Array.BinarySearch(truthTimes, time);
        int next = found < 0 ? ~found : found;
        int after = Math.Clamp(next, 1, truth.Length - 1);
        int before = after - 1;

        double interval = truthTimes[after] - truthTimes[before];
        double share = Math.Clamp((time - truthTimes[before]) / interval, 0, 1);
        double x = double.Lerp(truth[before][1], truth[after][1], share);
        double y = double.Lerp(truth[before][2], truth[after][2], share);
        return (x, y);
    }

    // Both files start each row with a subject's number. One goes on with its barcode, and the other with its x and y.
    private static Dictionary<double, (double X, double Y)> ReadLandmarksByBarcode(string folder)
    {
        double[][] barcodes = ReadTable(folder, "Barcodes.dat", 2);
        double[][] places = ReadTable(folder, "Landmark_Groundtruth.dat", 3);

        var landmarks = new Dictionary<double, (double X, double Y)>();
        foreach (double[] cells in barcodes)
        {
            double subject = cells[0];
            double barcode = cells[1];
            double[]? place = Array.Find(places, each => each[0] == subject);
            if (subject >= FirstLandmark && place is not null)
            {
                landmarks.TryAdd(barcode, (place[1], place[2]));
            }
        }

        return landmarks;
    }

    private static double[][] ReadTable(string folder, string name, int columns)
    {
        var rows = new List<double[]>();
        foreach ((int index, string line) in File.ReadLines(Path.Combine(folder, name)).Index())
        {
            bool isBlankOrComment = line.Trim() is [] or ['#', ..];
            if (isBlankOrComment)
            {
                continue;
            }

            string[] words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            double[] cells = [.. words.Select(NumberOrNaN)];
            if (cells.Length < columns || !cells.All(double.IsFinite))
            {
                throw new InvalidDataException($"{name}, line {index + 1}: expected {columns} numbers.");
            }

            rows.Add(cells);
        }

        if (rows.Count < 2)
        {
            throw new InvalidDataException($"{name} has fewer than two rows.");
        }

        return [.. rows];
    }

    private static double NumberOrNaN(string word) =>
        double.TryParse(word, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    /// <summary>New odometry, or else a sighting of a landmark.</summary>
    public sealed record Row(double Time, (double X, double Y) Truth)
    {
        public double Speed { get; init; }

        public double TurnRate { get; init; }

        public Robot.Sighting? Sighting { get; init; }

        public (double X, double Y) Landmark { get; init; }
    }
}
