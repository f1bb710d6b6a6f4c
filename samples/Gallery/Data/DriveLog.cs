namespace ModelGen.Gallery;

/// <summary>A car's sensors in seconds, metres and radians from its first fix. What a row lacks is NaN.</summary>
internal static class DriveLog
{
    private const double MetresPerDegree = 111_320;

    public static Row[] Read(CsvTable table, IReadOnlyDictionary<string, string> columns)
    {
        double[] Column(string option) => table.Numbers(columns[option], mayBeEmpty: option != "time");
        (double[] times, double[] latitudes, double[] longitudes, double[] speeds, double[] yawRates) = (
            Column("time"),
            Column("latitude"),
            Column("longitude"),
            Column("speed"),
            Column("yaw-rate")
        );
        int first = Enumerable
            .Range(0, table.Count)
            .FirstOrDefault(k => !double.IsNaN(latitudes[k] + longitudes[k]), -1);
        if (first < 0)
        {
            throw table.Fault(0, columns["latitude"], "no row has both a latitude and a longitude");
        }

        return
        [
            .. times.Select(
                (time, k) =>
                {
                    if (Math.Abs(latitudes[k]) > 90)
                    {
                        throw table.Fault(k, columns["latitude"], "a latitude must be within 90 degrees");
                    }

                    if (k > 0 && time < times[k - 1])
                    {
                        throw table.Fault(k, columns["time"], "the time runs backwards");
                    }

                    // A logger repeats its last fix, with its speed, until the next arrives.
                    bool isRepeat = k > 0 && latitudes[k] == latitudes[k - 1] && longitudes[k] == longitudes[k - 1];
                    double east =
                            Math.IEEERemainder(longitudes[k] - longitudes[first], 360)
                            * MetresPerDegree
                            * double.CosPi(latitudes[first] / 180),
                        north = (latitudes[k] - latitudes[first]) * MetresPerDegree;
                    return new Row(
                        (time - times[0]) / 1000,
                        isRepeat ? (double.NaN, double.NaN) : (east, north),
                        isRepeat && speeds[k] == speeds[k - 1] ? double.NaN : speeds[k] / 3.6,
                        double.DegreesToRadians(yawRates[k])
                    );
                }
            ),
        ];
    }

    /// <summary>A minute and a half of bends both ways, at about 50 Hz, with a fix in every fifth row.</summary>
    public static Row[] Simulate(long seed)
    {
        (Drive model, Noise noise, Drive.State truth, double time) = (new Drive(), new Noise(seed), default, 0);
        return
        [
            .. Enumerable
                .Range(0, 4500)
                .Select(k =>
                {
                    double dt = k == 0 ? 0 : noise.Uniform(0.015, 0.025);
                    truth = model.Move(
                        truth with
                        {
                            Speed = 8 + 2 * Math.Sin(time / 9),
                            TurnRate = 0.02 + 0.2 * Math.Sin(time / 5),
                        },
                        dt,
                        Noise.None
                    );
                    return new Row(
                        time += dt,
                        k % 5 == 0 ? model.Gps(truth, noise) : (double.NaN, double.NaN),
                        k % 5 == 0 ? model.Speedometer(truth, noise) : double.NaN,
                        model.Gyro(truth, noise)
                    );
                }),
        ];
    }

    /// <summary>Towards the first fix that is well away from the start.</summary>
    public static double FirstHeading(Row[] rows) =>
        Array.Find(rows, row => double.Hypot(row.Fix.East, row.Fix.North) > 15) is { } away
            ? Math.Atan2(away.Fix.North, away.Fix.East)
            : 0;

    public sealed record Row(double Time, (double East, double North) Fix, double Speed, double TurnRate);
}
