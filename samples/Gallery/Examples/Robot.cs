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
        double dx = x - p.X,
            dy = y - p.Y,
            range = Math.Sqrt(dx * dx + dy * dy);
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
        Recording<Robot.Pose> Report(string name, Robot.IFilter filter, Gate gate)
        {
            var (run, steps) = (new Recording<Robot.Pose>(filter), new List<(double Error, bool IsGated)>());
            foreach (
                (int k, var step) in settings.WithProgress(name, Follow(log, filter, gate), log.Rows.Count).Index()
            )
            {
                steps.Add(step);
                if (k % (log.Rows.Count / 1000 + 1) == 0)
                {
                    run.Add(time: log.Rows[k].Time).WithTruth(new(log.Rows[k].Truth.X, log.Rows[k].Truth.Y, 0));
                }
            }

            settings.Print(
                $"{name, -24} RMSE {steps.Select(step => step.Error).RootMeanSquare():F3} m   {steps.Count(step => step.IsGated), 3} gated   log-likelihood {filter.LogLikelihood:F1}"
            );
            return run;
        }

        Report("EKF", new Robot.Ekf(robot), default);
        Report("EKF, gated", new Robot.Ekf(robot), Outliers);
        Recording<Robot.Pose> particles = Report(
            "particle filter, gated",
            new Robot.ParticleFilter(robot, settings.Options(5000)),
            Outliers
        );
        (double X, double Y)[] landmarks =
        [
            .. log.Rows.Where(row => row.Sighting is not null).Select(row => row.Landmark).Distinct(),
        ];
        settings.Draw(
            particles
                .PlotPath("X", "Y")
                .AddPoints("landmarks", landmarks.Select(each => each.X), landmarks.Select(each => each.Y)),
            "A robot among landmarks, in metres"
        );
    }

    /// <summary>Runs a filter through a log, and gives its position error after each row.</summary>
    public static IEnumerable<(double Error, bool IsGated)> Follow(RobotLog log, Robot.IFilter filter, Gate gate)
    {
        filter.Reset(log.Start, stdDev: new(0.1, 0.1, 0.1));
        (double time, double speed, double turnRate) = (log.Rows[0].Time, 0, 0);
        foreach (RobotLog.Row row in log.Rows)
        {
            filter.Predict(speed, turnRate, row.Time - time);
            (time, speed, turnRate) = row.Sighting is null
                ? (row.Time, row.Speed, row.TurnRate)
                : (row.Time, speed, turnRate);
            bool isGated =
                row.Sighting is { } sighting
                && filter.UpdateLandmark(sighting, row.Landmark.X, row.Landmark.Y, gate).Status == UpdateStatus.Gated;
            yield return (double.Hypot(filter.Mean.X - row.Truth.X, filter.Mean.Y - row.Truth.Y), isGated);
        }
    }
}
