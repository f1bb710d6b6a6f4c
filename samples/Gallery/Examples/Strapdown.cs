using ModelGen.Geometry;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>Inertial navigation in north, east and down, for a body whose axes are forward, right and down.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Strapdown
{
    public record struct State(Vector3d Position, Vector3d Velocity, Rotation Q, Vector3d ForceBias, Vector3d GyroBias);

    public record struct Fix(Vector3d Position, double NorthSpeed, double EastSpeed);

    public static Vector3d Gravity => new(0, 0, 9.7997);

    /// <summary>Level, and heading along the first fix's velocity.</summary>
    [Initial]
    public State Start(Fix first, Vector3d gyroBias, Noise noise) =>
        new(
            noise.Normal(first.Position, 2),
            noise.Normal(new Vector3d(first.NorthSpeed, first.EastSpeed, 0), 0.5),
            noise.Normal(Rotation.FromYawPitchRoll(Math.Atan2(first.EastSpeed, first.NorthSpeed), 0, 0), 0.1),
            noise.Normal(Vector3d.Zero, 0.2),
            noise.Normal(gyroBias, 0.003)
        );

    [Transition]
    public State Move(State s, Vector3d force, Vector3d gyro, [TimeStep] double dt, Noise noise)
    {
        Vector3d acceleration = s.Q * (force - s.ForceBias) + Gravity;
        double root = Math.Sqrt(dt);
        return new(
            s.Position + s.Velocity * dt + acceleration * (dt * dt / 2),
            noise.Normal(s.Velocity + acceleration * dt, 0.05 * root),
            noise.Normal(s.Q * Rotation.Exp((gyro - s.GyroBias) * dt), 0.001 * root),
            noise.Normal(s.ForceBias, 0.001 * root),
            noise.Normal(s.GyroBias, 1e-5 * root)
        );
    }

    [Measurement]
    public Fix Satellites(State s, Noise noise) =>
        new(
            noise.Normal(s.Position, new Vector3d(0.5, 0.5, 1)),
            noise.Normal(s.Velocity.X, 0.2),
            noise.Normal(s.Velocity.Y, 0.2)
        );
}

internal static class InertialExample
{
    // Errors are scored once the filter has had this long to find its tilt.
    private const double SettlingSeconds = 10;

    public static void Run(Settings settings)
    {
        IReadOnlyDictionary<string, double> numbers = settings.Numbers;
        var gyroBias = new Vector3d(numbers["gyro-bias-x"], numbers["gyro-bias-y"], numbers["gyro-bias-z"]);
        InertialLog log = settings.DataFolder is { } folder
            ? InertialLog.Read(folder, numbers["stamp-offset"])
            : InertialLog.Simulate(settings.Seed, gyroBias);

        Strapdown.Ekf Start() => new(new Strapdown(), log.First, gyroBias);
        Strapdown.Ekf filter = Start();
        settings.Audit(filter);
        Strapdown.State[] replayed = Follow(log, filter, usesStamps: true);
        Strapdown.State[] asArrived = Follow(log, Start(), usesStamps: false);
        settings.Print($"{log.Rows.Length} inertial rows, and {log.Fixes.Length} fixes that come late");

        var figure = new Figure("Time (s)", log.Truth is null ? "Speed (m/s)" : "Horizontal error (m)");
        foreach (
            (string name, Strapdown.State[] run) in new[]
            {
                ("replayed at their stamps", replayed),
                ("taken as they arrive", asArrived),
            }
        )
        {
            IEnumerable<double> values = log.Truth is null
                ? run.Select(mean => mean.Velocity.Length)
                : Errors(log, run);
            figure.AddLine($"fixes {name}", log.Rows.Select(row => row.Time), values);
            if (log.Truth is not null && Score(log, run) is double error and >= 0)
            {
                settings.Print($"with fixes {name}, the horizontal error is {error:F2} m");
            }
        }

        settings.Draw(figure, "Inertial navigation with late fixes");
        var output = new CsvOutput("seconds", "north", "east", "down", "yaw", "pitch", "roll");
        foreach ((int k, (Vector3d at, _, Rotation q, _, _)) in replayed.Index())
        {
            output.Add(input: null, k, log.Rows[k].Time, at.X, at.Y, at.Z, q.Yaw, q.Pitch, q.Roll);
        }

        settings.Write(output);
    }

    /// <summary>What is known at each inertial row, from the fixes that have arrived by then.</summary>
    public static Strapdown.State[] Follow(InertialLog log, Strapdown.Ekf filter, bool usesStamps)
    {
        var timeline = new Strapdown.Timeline(filter, start: log.Rows[0].Time, capacity: 256);
        var waiting = new Queue<InertialLog.LateFix>(log.Fixes);
        var means = new Strapdown.State[log.Rows.Length];
        foreach ((int k, InertialLog.Row row) in log.Rows.Index())
        {
            timeline.Predict(row.Time, row.Force, row.Gyro);
            while (waiting.TryPeek(out InertialLog.LateFix late) && late.Arrival <= row.Time)
            {
                timeline.UpdateSatellites(usesStamps ? late.Time : row.Time, waiting.Dequeue().Fix);
            }

            means[k] = filter.Mean;
        }

        return means;
    }

    public static double Score(InertialLog log, Strapdown.State[] run) =>
        Errors(log, run).Where((_, k) => log.Rows[k].Time >= log.Rows[0].Time + SettlingSeconds).KnownRootMeanSquare();

    private static IEnumerable<double> Errors(InertialLog log, Strapdown.State[] run) =>
        run.Select((mean, k) => (mean.Position - log.Truth!.At(log.Rows[k].Time)) with { Z = 0 })
            .Select(error => error.Length);
}
