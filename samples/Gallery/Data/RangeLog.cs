using ModelGen.Geometry;

namespace ModelGen.Gallery;

/// <summary>A receiver's corrected ranges to satellites, in metres, and its true path if that is known.</summary>
internal sealed record RangeLog(RangeLog.Epoch[] Epochs, TruePath? Truth)
{
    private const int GlonassSystem = 4;

    // A position and a clock.
    private const int Unknowns = 4;

    // In dB-Hz. A weaker signal is likely to have been reflected.
    private const double ClearSignal = 45;

    public static RangeLog Read(string folder)
    {
        CsvTable table = CsvTable.ReadIn(
            folder,
            "*ranges.csv",
            "t",
            "pseudorange",
            "variance",
            "sat_x",
            "sat_y",
            "sat_z"
        );
        double[] times = table.Times("t");
        double[] ranges = table.Numbers("pseudorange", mayBeEmpty: true);
        double[] variances = table.Numbers("variance");
        double[]? systems = table.Has("system") ? table.Numbers("system") : null;
        double[]? signals = table.Has("cn0") ? table.Numbers("cn0") : null;
        if (Array.FindIndex(variances, variance => variance <= 0) is int bad and >= 0)
        {
            throw table.Fault(bad, "variance", "a variance must be positive");
        }

        Vector3d[] positions = table.Vectors("sat_x", "sat_y", "sat_z");
        Epoch EpochOf(double time, IEnumerable<int> rows) =>
            new(
                time,
                [.. rows.Select(k => ranges[k])],
                [.. rows.Select(k => new Gnss.Satellite(positions[k], systems?[k] == GlonassSystem, variances[k]))],
                [.. rows.Select(k => signals?[k] ?? ClearSignal)]
            );
        Epoch[] epochs = [.. Enumerable.Range(0, table.Count).GroupBy(k => times[k], EpochOf)];
        return epochs[0].Ranges.Count(double.IsFinite) >= Unknowns
            ? new RangeLog(epochs, TruePath.Read(folder, "x", "y", "z"))
            : throw table.Fault(0, "t", $"the filter starts from the first epoch, which needs {Unknowns} ranges");
    }

    /// <summary>A minute round a bend at 5 Hz, with six to ten satellites in view.</summary>
    public static RangeLog Simulate(long seed)
    {
        var noise = new Noise(seed);
        var origin = new Vector3d(3_785_100, 899_900, 5_037_200);
        Rotation toEarth = Earth.LocalFrameAt(origin);
        var model = new Gnss(origin, toEarth);
        Gnss.Satellite Placed(int number)
        {
            Rotation towards = Rotation.FromYawPitchRoll(2.4 * number, -0.25 - 0.13 * number, 0);
            return new(origin + toEarth * (towards * Vector3d.UnitX) * 2.1e7, IsGlonass: number % 3 == 0, Variance: 16);
        }

        Gnss.Satellite[] sky = [.. Enumerable.Range(0, 10).Select(Placed)];
        double[] times = [.. Enumerable.Range(0, 300).Select(k => 0.2 * k)];
        Gnss.State At(double time) =>
            new(
                150 * new Vector3d(Math.Sin(0.06 * time), 1 - Math.Cos(0.06 * time), 0),
                default,
                9000 - 40 * time,
                0,
                7
            );
        Epoch EpochAt(double time)
        {
            Gnss.Satellite[] seen = sky[(int)noise.Uniform(0, 5)..];
            double[] ranges = [.. seen.Select(satellite => model.Range(At(time), satellite, noise))];
            return new Epoch(time, ranges, seen, [.. seen.Select(_ => ClearSignal)]);
        }

        return new RangeLog(
            [.. times.Select(EpochAt)],
            new TruePath(times, [.. times.Select(At).Select(model.OnEarth)])
        );
    }

    /// <summary>The same with ten times the variance for each 5 dB by which a signal is weak.</summary>
    public RangeLog WeightedBySignal()
    {
        static Gnss.Satellite Weighted(Gnss.Satellite satellite, double signal) =>
            satellite with
            {
                Variance = satellite.Variance * Math.Pow(10, Math.Max(ClearSignal - signal, 0) / 5),
            };
        return this with
        {
            Epochs =
            [
                .. Epochs.Select(epoch =>
                    epoch with
                    {
                        Satellites = [.. epoch.Satellites.Zip(epoch.Signals, Weighted)],
                    }
                ),
            ],
        };
    }

    /// <summary>All that is received at one time. Signals are in dB-Hz.</summary>
    public sealed record Epoch(double Time, double[] Ranges, Gnss.Satellite[] Satellites, double[] Signals);
}
