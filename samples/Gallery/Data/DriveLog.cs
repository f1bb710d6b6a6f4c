namespace ModelGen.Gallery;

/// <summary>A car's sensors in seconds, metres and radians from its first fix. What a row lacks is NaN.</summary>
internal static class DriveLog
{
    private const double MetresPerDegree = 111_320;

    private static readonly (double East, double North) NoFix = (double.NaN, double.NaN);

    public static Row[] Read(CsvTable table, IReadOnlyDictionary<string, string> columns)
    {
        double[] times = table.Numbers(columns["time"]);
        double[] latitudes = table.Numbers(columns["latitude"], mayBeEmpty: true);
        double[] longitudes = table.Numbers(columns["longitude"], mayBeEmpty: true);
        double[] speeds = table.Numbers(columns["speed"], mayBeEmpty: true);
        double[] yawRates = table.Numbers(columns["yaw-rate"], mayBeEmpty: true);

        bool HasFix(int k) => !double.IsNaN(latitudes[k] + longitudes[k]);
        int origin = Enumerable.Range(0, table.Count).FirstOrDefault(HasFix, -1);
        if (origin < 0)
        {
            throw table.Fault(0, columns["latitude"], "no row has both a latitude and a longitude");
        }

        var rows = new Row[table.Count];
        for (int k = 0; k < rows.Length; k++)
        {
            if (Math.Abs(latitudes[k]) > 90)
            {
                throw table.Fault(k, columns["latitude"], "a latitude must be within 90 degrees");
            }

            if (k > 0 && times[k] < times[k - 1])
            {
                throw table.Fault(k, columns["time"], "the time runs backwards");
            }

            double seconds = (times[k] - times[0]) / 1000;
            double degreesEast = Math.IEEERemainder(longitudes[k] - longitudes[origin], 360);
            double east = degreesEast * MetresPerDegree * double.CosPi(latitudes[origin] / 180);
            double north = (latitudes[k] - latitudes[origin]) * MetresPerDegree;

            // A logger repeats its last fix, with its speed, until the next arrives.
            bool repeatsFix = k > 0 && latitudes[k] == latitudes[k - 1] && longitudes[k] == longitudes[k - 1];
            bool repeatsSpeed = repeatsFix && speeds[k] == speeds[k - 1];
            (double East, double North) fix = repeatsFix ? NoFix : (east, north);
            double speed = repeatsSpeed ? double.NaN : speeds[k] / 3.6;
            rows[k] = new Row(seconds, fix, speed, double.DegreesToRadians(yawRates[k]));
        }

        return rows;
    }

    /// <summary>A minute and a half of bends both ways, at about 50 Hz, with a fix in every fifth row.</summary>
    public static Row[] Simulate(long seed)
    {
        var model = new Drive();
        var noise = new Noise(seed);
        Drive.State truth = default;
        double time = 0;

        var rows = new Row[4500];
        for (int k = 0; k < rows.Length; k++)
        {
            double dt = k == 0 ? 0 : noise.Uniform(0.015, 0.025);
            truth.Speed = 8 + 2 * Math.Sin(time / 9);
            truth.TurnRate = 0.02 + 0.2 * Math.Sin(time / 5);
            truth = model.Move(truth, dt, Noise.None);
            time += dt;

            bool hasFix = k % 5 == 0;
            (double East, double North) fix = hasFix ? model.Gps(truth, noise) : NoFix;
            double speed = hasFix ? model.Speedometer(truth, noise) : double.NaN;
            double turnRate = model.Gyro(truth, noise);
            rows[k] = new Row(time, fix, speed, turnRate);
        }

        return rows;
    }

    /// <summary>Towards the first fix that is well away from the start.</summary>
    public static double FirstHeading(Row[] rows)
    {
        Row? away = Array.Find(rows, row => double.Hypot(row.Fix.East, row.Fix.North) > 15);
        return away is null ? 0 : Math.Atan2(away.Fix.North, away.Fix.East);
    }

    public sealed record Row(double Time, (double East, double North) Fix, double Speed, double TurnRate);
}
