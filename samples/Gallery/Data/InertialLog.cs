using ModelGen.Geometry;

namespace ModelGen.Gallery;

/// <summary>A vehicle's inertial readings, and satellite fixes that come late, in north, east and down.</summary>
/// <param name="Rows">The inertial readings.</param>
/// <param name="First">The fix from which to start.</param>
/// <param name="Fixes">The later ones, in their order of arrival.</param>
/// <param name="Truth">The true path, if it is known.</param>
internal sealed record InertialLog(
    InertialLog.Row[] Rows,
    Strapdown.Fix First,
    InertialLog.LateFix[] Fixes,
    TruePath? Truth
)
{
    // A receiver smooths its own fixes, so neighbours share their errors. Only one in so many is used.
    private const int FixSpacing = 10;

    /// <param name="folder">Where the files are.</param>
    /// <param name="stampOffset">How long after its stamp a fix is true, on the clock of the inertial rows.</param>
    public static InertialLog Read(string folder, double stampOffset)
    {
        CsvTable imu = CsvTable.ReadIn(folder, "*imu.csv", "t", "gx", "gy", "gz", "ax", "ay", "az");
        Vector3d[] forces = imu.Vectors("ax", "ay", "az");
        Vector3d[] gyros = imu.Vectors("gx", "gy", "gz");
        Row[] rows = [.. imu.Times("t").Select((time, k) => new Row(time, forces[k], gyros[k]))];

        CsvTable gnss = CsvTable.ReadIn(folder, "gnss*.csv", "t_arrived", "t_stamped", "n", "e", "d", "vn", "ve");
        double[] stamps = gnss.Numbers("t_stamped");
        Vector3d[] positions = gnss.Vectors("n", "e", "d", mayBeEmpty: true);
        double[] north = gnss.Numbers("vn", mayBeEmpty: true);
        double[] east = gnss.Numbers("ve", mayBeEmpty: true);
        Strapdown.Fix FixAt(int k) => new(positions[k], north[k], east[k]);
        if (double.IsNaN(positions[0].Length + north[0] + east[0]))
        {
            throw gnss.Fault(0, "n", "the filter starts from the first fix, which must be whole");
        }

        IEnumerable<LateFix> fixes = gnss.Times("t_arrived")
            .Select((arrival, k) => new LateFix(arrival, stamps[k] + stampOffset, FixAt(k)))
            .Where((_, k) => k > 0 && k % FixSpacing == 0);
        return new InertialLog(rows, FixAt(0), [.. fixes], TruePath.Read(folder, "n", "e", "d"));
    }

    /// <summary>Half a minute of bends at 50 Hz, with a fix each second that comes 0.3 s late.</summary>
    public static InertialLog Simulate(long seed, Vector3d gyroBias)
    {
        const int Rate = 50;
        var model = new Strapdown();
        var noise = new Noise(seed);
        var first = new Strapdown.Fix(Vector3d.Zero, NorthSpeed: 12, EastSpeed: 5);
        Strapdown.State truth = model.Start(first, gyroBias, noise);
        List<Row> rows = [];
        List<LateFix> fixes = [];
        List<Vector3d> path = [];
        for (int k = 0; k <= 30 * Rate; k++)
        {
            double time = (double)k / Rate;
            var turn = new Vector3d(0, 0, 0.15 * Math.Sin(0.3 * time));
            Vector3d force = truth.Q.Inverse * (turn.Cross(truth.Velocity) - Strapdown.Gravity) + truth.ForceBias;
            Vector3d gyro = truth.Q.Inverse * turn + truth.GyroBias;
            truth = model.Move(truth, force, gyro, k == 0 ? 0 : 1.0 / Rate, noise);
            rows.Add(new Row(time, force, gyro));
            path.Add(truth.Position);
            if (k > 0 && k % Rate == 0)
            {
                fixes.Add(new LateFix(time + 0.3, time, model.Satellites(truth, noise)));
            }
        }

        return new InertialLog(
            [.. rows],
            first,
            [.. fixes],
            new TruePath([.. rows.Select(row => row.Time)], [.. path])
        );
    }

    /// <summary>What the accelerometer and the gyro read over the step that ends at a time.</summary>
    public readonly record struct Row(double Time, Vector3d Force, Vector3d Gyro);

    /// <summary>A fix, when it came, and when it was true.</summary>
    public readonly record struct LateFix(double Arrival, double Time, Strapdown.Fix Fix);
}
