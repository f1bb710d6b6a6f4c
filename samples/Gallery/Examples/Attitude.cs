using ModelGen.Geometry;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>The rotation from a sensor's frame to east, north and up, and the bias of its gyro.</summary>
/// <param name="field">The direction of the magnetic field in the world.</param>
[StateSpaceModel(Filters.Ekf)]
public partial class Attitude(Vector3d field)
{
    public record struct State(Rotation Q, Vector3d Bias);

    /// <summary>The directions that the accelerometer and the magnetometer give.</summary>
    public record struct Directions(Vector3d Up, Vector3d Field);

    /// <summary>A weight more than a noise: real errors come from movement and from iron, and last a while.</summary>
    public double DirectionNoise { get; set; } = 1;

    [Initial]
    public State Start(Rotation guess, Noise noise) =>
        new(noise.Normal(guess, 0.05), noise.Normal(Vector3d.Zero, 0.01));

    [Transition]
    public State Turn(State s, Vector3d gyro, double dt, Noise noise) =>
        new(
            noise.Normal(s.Q * Rotation.Exp((gyro - s.Bias) * dt), 0.01 * Math.Sqrt(dt)),
            noise.Normal(s.Bias, 1e-5 * Math.Sqrt(dt))
        );

    [Measurement]
    public Directions Sensors(State s, Noise noise) =>
        new(
            noise.Normal(s.Q.Inverse * Vector3d.UnitZ, DirectionNoise),
            noise.Normal(s.Q.Inverse * field, DirectionNoise)
        );
}

internal static class AttitudeExample
{
    // The sensor is taken to rest for so many rows at first.
    private const int RestingRows = 200;

    private const int PlottedSteps = 1000;

    public static void Run(Settings settings)
    {
        double dt = settings.Numbers["interval"];
        CsvTable? table = settings.ReadInputWith(ImuLog.Columns);
        ImuLog.Row[] rows = table is null ? ImuLog.Simulate(settings.Seed, dt) : ImuLog.Read(table);
        Attitude.Ekf filter = Start(rows);
        settings.Audit(filter);

        var output = new CsvOutput("qw", "qx", "qy", "qz", "bias_x", "bias_y", "bias_z");
        var means = new Rotation[rows.Length];
        foreach ((int k, ImuLog.Row row) in rows.Index())
        {
            Step(filter, row, dt);
            (Rotation q, Vector3d bias) = filter.Mean;
            means[k] = q;
            output.Add(table, k, q.W, q.X, q.Y, q.Z, bias.X, bias.Y, bias.Z);
        }

        settings.Print($"{rows.Length} rows over {rows.Length * dt:F0} s");
        if (rows.Any(row => row.IsScored))
        {
            settings.Print($"the attitude is {ErrorInDegrees(rows, means):F3}° from the truth, as a root mean square");
        }

        settings.Draw(Plot(rows, means, dt), "An attitude from a gyro, an accelerometer and a magnetometer");
        settings.Write(output);
    }

    public static Attitude.Ekf Start(ImuLog.Row[] rows)
    {
        Vector3d Resting(Func<ImuLog.Row, Vector3d> sensor) =>
            rows.Select(row => sensor(row).Normalized)
                .Where(direction => double.IsFinite(direction.Length))
                .Take(RestingRows)
                .Aggregate(Vector3d.Zero, (sum, direction) => sum + direction)
                .Normalized;

        Vector3d up = Resting(row => row.Force);
        Vector3d field = Resting(row => row.Field);
        double rise = up.Dot(field);
        var model = new Attitude(new Vector3d(0, Math.Sqrt(1 - rise * rise), rise));

        // The world's east and north, as the sensor sees them, give the rotation from the world to the sensor.
        Vector3d east = field.Cross(up);
        return new Attitude.Ekf(model, Rotation.FromAxes(east, up.Cross(east)).Inverse);
    }

    public static void Step(Attitude.Ekf filter, ImuLog.Row row, double dt)
    {
        filter.Predict(row.Gyro, dt);
        filter.UpdateSensors(new Attitude.Directions(row.Force.Normalized, row.Field.Normalized));
    }

    public static double ErrorInDegrees(ImuLog.Row[] rows, Rotation[] means) =>
        Enumerable
            .Range(0, rows.Length)
            .Where(k => rows[k].IsScored)
            .Select(k => double.RadiansToDegrees((means[k] * rows[k].Truth.Inverse).Log().Length))
            .RootMeanSquare();

    private static Figure Plot(ImuLog.Row[] rows, Rotation[] means, double dt)
    {
        int[] shown = [.. Enumerable.Range(0, rows.Length).Where(k => k % (1 + rows.Length / PlottedSteps) == 0)];
        IEnumerable<double> Degrees(Func<int, double> angle) => shown.Select(k => double.RadiansToDegrees(angle(k)));
        double[] times = [.. shown.Select(k => k * dt)];
        return new Figure("Time (s)", "Angle (°)")
            .AddLine("yaw", times, Degrees(k => means[k].Yaw))
            .AddLine("pitch", times, Degrees(k => means[k].Pitch))
            .AddLine("roll", times, Degrees(k => means[k].Roll));
    }
}
