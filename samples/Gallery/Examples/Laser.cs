using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>
/// A robot with a laser scanner, weighed by how close the ends of its beams fall to the walls of a map.
/// </summary>
[StateSpaceModel(Filters.Particle)]
public partial class Laser(FloorMap map)
{
    private const double LongestRange = 30;
    private const double WallStdDev = 0.2;

    public record struct Pose(double X, double Y, [Angle] double Heading);

    /// <summary>Anywhere on the floor, facing any way.</summary>
    [Initial]
    public Pose Anywhere(Noise noise) =>
        new(
            noise.Uniform(map.Left, map.Left + map.Width),
            noise.Uniform(map.Bottom, map.Bottom + map.Height),
            noise.Uniform(-Math.PI, Math.PI)
        );

    /// <summary>Moves by the odometry's change, which is given in the robot's own frame.</summary>
    [Transition]
    public Pose Move(Pose p, Pose change, Noise noise)
    {
        var (sin, cos) = Math.SinCos(p.Heading);
        return new(
            noise.Normal(p.X + change.X * cos - change.Y * sin, 0.1),
            noise.Normal(p.Y + change.X * sin + change.Y * cos, 0.1),
            noise.Normal(p.Heading + change.Heading, 0.1)
        );
    }

    /// <summary>
    /// The beams are a degree apart, from the robot's right. Neighbours are not independent, so few are used, and
    /// discounted.
    /// </summary>
    [LogLikelihood]
    public double Scan(Pose p, ReadOnlySpan<double> ranges)
    {
        double sum = 0;
        for (int beam = 0; beam < ranges.Length; beam += 6)
        {
            if (ranges[beam] < LongestRange)
            {
                var (sin, cos) = Math.SinCos(p.Heading + double.DegreesToRadians(beam - 90));
                double distance = map.DistanceToWall(p.X + ranges[beam] * cos, p.Y + ranges[beam] * sin);
                sum += 0.3 * Math.Log(0.9 * Math.Exp(-distance * distance / (2 * WallStdDev * WallStdDev)) + 0.1);
            }
        }

        return sum;
    }
}

internal static class LaserExample
{
    /// <summary>The scans that a filter is given to settle before its error counts.</summary>
    public const int Settling = 50;

    public static void Run(Settings settings)
    {
        LaserLog log = settings.DataFolder is null
            ? LaserLog.Simulate(settings.Seed)
            : LaserLog.Read(settings.DataFolder);
        FloorMap map = log.Map;
        var model = new Laser(map);

        var knownStart = new Laser.ParticleFilter(model, settings.Options(5000));
        knownStart.Reset(log.Scans[0].Reference, stdDev: new(0.1, 0.1, 0.1));
        Recording<Laser.Pose> run = Localise(settings, "known start", log, knownStart, log.Scans.Count);

        var walls = new MapImage(map.Walls(), map.Left, map.Bottom, FloorMap.CellSize);
        settings.Draw(run.PlotPath("X", "Y", walls), "Localisation on a map, in metres");

        // With no hint of where the robot starts, the particles must cover the whole floor.
        var globalStart = new Laser.ParticleFilter(model, settings.Options(200_000));
        Localise(settings, "global start", log, globalStart, 2 * Settling);
    }

    /// <summary>Runs a filter through a log, and gives its position error after each scan.</summary>
    public static IEnumerable<double> Follow(LaserLog log, Laser.ParticleFilter filter)
    {
        for (int k = 0; k < log.Scans.Count; k++)
        {
            LaserLog.Scan scan = log.Scans[k];
            if (k > 0)
            {
                Laser.Pose change = ChangeInRobotFrame(log.Scans[k - 1].Odometry, scan.Odometry);
                filter.Predict(change);
            }

            // The recorded map was drawn from the even scans, so only the odd ones are new evidence.
            if (k % 2 == 1)
            {
                filter.UpdateScan(scan.Ranges);
            }

            yield return double.Hypot(filter.Mean.X - scan.Reference.X, filter.Mean.Y - scan.Reference.Y);
        }
    }

    /// <summary>Follows the first scans of a log and prints the errors. Only a whole log is recorded.</summary>
    private static Recording<Laser.Pose> Localise(
        Settings settings,
        string name,
        LaserLog log,
        Laser.ParticleFilter filter,
        int scans
    )
    {
        var run = new Recording<Laser.Pose>(filter);
        settings.Audit(filter, name);
        bool isWholeLog = scans == log.Scans.Count;
        int firstSettled = Math.Min(Settling, log.Scans.Count / 2);
        var settledErrors = new List<double>();

        // The filter takes each step as the loop asks for its error.
        IEnumerable<double> errors = Follow(log, filter).Take(scans);
        foreach ((int k, double error) in settings.WithProgress(name, errors, scans).Index())
        {
            if (k >= firstSettled)
            {
                settledErrors.Add(error);
            }

            if (isWholeLog)
            {
                run.Add().WithTruth(log.Scans[k].Reference);
            }
        }

        double median = settledErrors.Median();
        double worst = settledErrors.Max();
        settings.Print($"{name, -14} {filter.Count, 7} particles   median error {median:F3} m   worst {worst:F3} m");
        return run;
    }

    private static Laser.Pose ChangeInRobotFrame(Laser.Pose from, Laser.Pose to)
    {
        var (sin, cos) = Math.SinCos(from.Heading);
        double dx = to.X - from.X;
        double dy = to.Y - from.Y;
        double forward = dx * cos + dy * sin;
        double left = dy * cos - dx * sin;
        return new Laser.Pose(forward, left, to.Heading - from.Heading);
    }
}
