using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A wheeled robot that is told its speeds, and sees known landmarks by range and bearing.</summary>
[StateSpaceModel]
public partial class Robot
{
    public record struct Pose(double X, double Y, [Angle] double Heading);

    public record struct Sighting(double Range, [Angle] double Bearing);

    public double BearingStdDev { get; set; } = 0.02;

    [Initial]
    public Pose Start(Noise noise) => new(noise.Normal(0, 0.1), noise.Normal(0, 0.1), noise.Normal(0, 0.1));

    [Transition]
    public Pose Move(Pose p, double speed, double turnRate, double dt, Noise noise)
    {
        double travel = noise.Normal(speed * dt, 0.02 * Math.Sqrt(dt));
        double slip = noise.Normal(0, 0.01 * Math.Sqrt(dt));
        var (sin, cos) = Math.SinCos(p.Heading);
        return new(
            p.X + travel * cos - slip * sin,
            p.Y + travel * sin + slip * cos,
            p.Heading + noise.Normal(turnRate * dt, 0.05 * Math.Sqrt(dt))
        );
    }

    [Measurement]
    public Sighting Landmark(Pose p, double x, double y, Noise noise)
    {
        double dx = x - p.X;
        double dy = y - p.Y;
        double range = Math.Sqrt(dx * dx + dy * dy);
        return new(
            noise.Normal(range, 0.05 + 0.05 * range),
            noise.Normal(Math.Atan2(dy, dx) - p.Heading, BearingStdDev)
        );
    }
}

internal static class RobotExample
{
    /// <summary>The chi-square quantile of 0.999 for two components.</summary>
    public static Gate Outliers { get; } = Gate.Nis(13.8155);

    public static void Run(Settings settings)
    {
        RobotLog log = settings.DataFolder is null
            ? RobotLog.Simulate(settings.Seed)
            : RobotLog.Read(settings.DataFolder);
        var robot = new Robot();

        Localise(settings, "EKF", log, new Robot.Ekf(robot), gate: default);
        Localise(settings, "EKF, gated", log, new Robot.Ekf(robot), Outliers);
        var particles = new Robot.ParticleFilter(robot, settings.Options(5000));
        Recording<Robot.Pose> run = Localise(settings, "particle filter, gated", log, particles, Outliers);

        IEnumerable<RobotLog.Row> sightings = log.Rows.Where(row => row.Sighting is not null);
        (double X, double Y)[] landmarks = [.. sightings.Select(row => row.Landmark).Distinct()];
        Figure path = run.PlotPath("X", "Y");
        path.AddPoints("landmarks", landmarks.Select(each => each.X), landmarks.Select(each => each.Y));
        settings.Draw(path, "A robot among landmarks, in metres");
    }

    /// <summary>Runs a filter through a log, and gives its position error after each row.</summary>
    public static IEnumerable<(double Error, bool IsGated)> Follow(RobotLog log, Robot.IFilter filter, Gate gate)
    {
        filter.Reset(log.Start, stdDev: new(0.1, 0.1, 0.1));
        double time = log.Rows[0].Time;
        double speed = 0;
        double turnRate = 0;
        foreach (RobotLog.Row row in log.Rows)
        {
            // The latest odometry holds until this row.
            filter.Predict(speed, turnRate, row.Time - time);
            time = row.Time;

            bool isGated = false;
            if (row.Sighting is { } sighting)
            {
                UpdateResult result = filter.UpdateLandmark(sighting, row.Landmark.X, row.Landmark.Y, gate);
                isGated = result.Status == UpdateStatus.Gated;
            }
            else
            {
                speed = row.Speed;
                turnRate = row.TurnRate;
            }

            double error = double.Hypot(filter.Mean.X - row.Truth.X, filter.Mean.Y - row.Truth.Y);
            yield return (error, isGated);
        }
    }

    /// <summary>Follows a log, prints how well the filter did, and records up to a thousand of its steps.</summary>
    private static Recording<Robot.Pose> Localise(
        Settings settings,
        string name,
        RobotLog log,
        Robot.IFilter filter,
        Gate gate
    )
    {
        var run = new Recording<Robot.Pose>(filter);
        settings.Audit(filter, name);
        int recordEvery = log.Rows.Count / 1000 + 1;
        var errors = new List<double>();
        int gated = 0;

        // The filter takes each step as the loop asks for it.
        IEnumerable<(double Error, bool IsGated)> steps = Follow(log, filter, gate);
        foreach ((int k, var step) in settings.WithProgress(name, steps, log.Rows.Count).Index())
        {
            errors.Add(step.Error);
            gated += step.IsGated ? 1 : 0;
            if (k % recordEvery == 0)
            {
                RobotLog.Row row = log.Rows[k];
                var truth = new Robot.Pose(row.Truth.X, row.Truth.Y, Heading: 0);
                run.Add(time: row.Time).WithTruth(truth);
            }
        }

        double rmse = errors.RootMeanSquare();
        settings.Print($"{name, -24} RMSE {rmse:F3} m   {gated, 3} gated   log-likelihood {filter.LogLikelihood:F1}");
        return run;
    }
}
