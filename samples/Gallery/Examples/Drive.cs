using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A car at nearly constant speed and turn rate, in metres east and north.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Drive
{
    public record struct State(double East, double North, double Speed, [Angle] double Heading, double TurnRate);

    [Initial]
    public State Start(Noise noise) =>
        new(noise.Normal(0, 5), noise.Normal(0, 5), noise.Normal(0, 20), noise.Normal(0, 1), noise.Normal(0, 0.5));

    /// <summary>Along the chord of an arc. Written with Sinc, it needs no special case for driving straight.</summary>
    [Transition]
    public State Move(State s, double dt, Noise noise)
    {
        double half = s.TurnRate * dt / 2;
        double chord = s.Speed * dt * ModelMath.Sinc(half);
        double root = Math.Sqrt(dt);

        // A gyro's scale is a little off, so the heading is less sure after a turn.
        double headingNoise = 0.01 + 0.3 * Math.Abs(s.TurnRate);
        return new(
            noise.Normal(s.East + chord * Math.Cos(s.Heading + half), 0.5 * root),
            noise.Normal(s.North + chord * Math.Sin(s.Heading + half), 0.5 * root),
            noise.Normal(s.Speed, 1.5 * root),
            noise.Normal(s.Heading + 2 * half, headingNoise * root),
            noise.Normal(s.TurnRate, 0.3 * root)
        );
    }

    [Measurement]
    public (double East, double North) Gps(State s, Noise noise) => (noise.Normal(s.East, 3), noise.Normal(s.North, 3));

    [Measurement]
    public double Speedometer(State s, Noise noise) => noise.Normal(s.Speed, 1);

    [Measurement]
    public double Gyro(State s, Noise noise) => noise.Normal(s.TurnRate, 0.03);
}

internal static class DriveExample
{
    private const int OutageSeconds = 10;

    public static void Run(Settings settings)
    {
        CsvTable? table = settings.ReadInput("time", "latitude", "longitude", "speed", "yaw-rate");
        DriveLog.Row[] rows = table is null ? DriveLog.Simulate(settings.Seed) : DriveLog.Read(table, settings.Columns);

        var filter = new Drive.Ekf(new Drive());
        Drive.State start = filter.Mean with { Heading = DriveLog.FirstHeading(rows) };
        filter.Reset(start, filter.StdDev);
        var run = new Recording<Drive.State>(filter);
        settings.Audit(filter);
        var output = new CsvOutput("seconds", "east", "north", "speed", "heading", "turn_rate");

        // Fixes are held back for ten seconds in the middle, to see how far the other sensors carry the estimate.
        double outageStart = settings.Output is null ? rows[^1].Time / 2 : double.PositiveInfinity;
        double drift = double.NaN;
        double nis = double.NaN;
        double time = 0;
        foreach ((int k, DriveLog.Row row) in rows.Index())
        {
            filter.Predict(row.Time - time);
            time = row.Time;
            filter.UpdateGyro(row.TurnRate);
            filter.UpdateSpeedometer(row.Speed);

            bool hasFix = !double.IsNaN(row.Fix.East + row.Fix.North);
            bool isHeldBack = time >= outageStart && time < outageStart + OutageSeconds;
            if (hasFix && isHeldBack)
            {
                drift = double.Hypot(filter.Mean.East - row.Fix.East, filter.Mean.North - row.Fix.North);
                nis = filter.ScoreGps(row.Fix).Nis;
            }

            // A filter takes NaN as a missing reading.
            (double East, double North) fix = isHeldBack ? (double.NaN, double.NaN) : row.Fix;
            UpdateResult result = filter.UpdateGps(fix);
            if (hasFix)
            {
                run.Add(result, time).WithReading(fix.East, "East").WithReading(row.Fix.North, "North");
            }

            Drive.State mean = filter.Mean;
            output.Add(table, k, time, mean.East, mean.North, mean.Speed, mean.Heading, mean.TurnRate);
        }

        Drive.State end = filter.Mean;
        settings.Print($"{rows.Length} rows over {time:F0} s, ending {end.East:F1} m east and {end.North:F1} m north");
        if (!double.IsNaN(drift))
        {
            settings.Print(
                $"after {OutageSeconds} s without GPS the estimate is {drift:F1} m from the fix, whose NIS is {nis:F1}"
            );
        }

        Figure path = run.PlotPath("East", "North").Labelled("East (m)", "North (m)");
        settings.Draw(path, "A drive from GPS, speed and yaw rate");
        settings.Write(output);
    }
}
