using ModelGen.Geometry;

namespace ModelGen.Gallery;

/// <summary>A gyro, an accelerometer and a magnetometer at even steps, with the true attitude if known.</summary>
internal static class ImuLog
{
    public static string[] Columns { get; } = ["gx", "gy", "gz", "ax", "ay", "az", "mx", "my", "mz"];

    public static Row[] Read(CsvTable table)
    {
        Vector3d[] gyros = table.Vectors("gx", "gy", "gz");
        Vector3d[] forces = table.Vectors("ax", "ay", "az", mayBeEmpty: true);
        Vector3d[] fields = table.Vectors("mx", "my", "mz", mayBeEmpty: true);
        Rotation[]? truths = table.Has("qw") ? table.Rotations("qw", "qx", "qy", "qz") : null;
        double[]? movement = table.Has("movement") ? table.Numbers("movement") : null;
        Row RowAt(int k) => new(gyros[k], forces[k], fields[k], truths?[k] ?? Rotation.Missing, movement?[k] != 0);
        return [.. Enumerable.Range(0, table.Count).Select(RowAt)];
    }

    /// <summary>A sensor that rests, and is then turned about all three axes.</summary>
    public static Row[] Simulate(long seed, double dt)
    {
        var noise = new Noise(seed);
        Rotation truth = Rotation.FromYawPitchRoll(0.5, 0.1, -0.2);
        Vector3d bias = noise.Normal(Vector3d.Zero, 0.005);
        var rows = new Row[3000];
        for (int k = 0; k < rows.Length; k++)
        {
            double moving = Math.Max(0, k - 300) * dt;
            var rate = new Vector3d(1.5 * Math.Sin(2 * moving), 0.6 * Math.Sin(1.3 * moving), Math.Sin(0.7 * moving));
            truth *= Rotation.Exp(rate * dt);
            Vector3d force = noise.Normal(truth.Inverse * new Vector3d(0, 0, 9.81), 0.3);
            Vector3d field = noise.Normal(truth.Inverse * new Vector3d(0, 16, -42), 0.7);
            rows[k] = new Row(noise.Normal(rate + bias, 0.02), force, field, truth, IsMoving: moving > 0);
        }

        return rows;
    }

    /// <param name="Gyro">In radians a second.</param>
    /// <param name="Force">What the accelerometer reads, which points up at rest.</param>
    /// <param name="Field">The magnetic field, in any unit.</param>
    /// <param name="Truth">From the sensor's frame to east, north and up.</param>
    /// <param name="IsMoving">Whether the row is one to score.</param>
    public readonly record struct Row(Vector3d Gyro, Vector3d Force, Vector3d Field, Rotation Truth, bool IsMoving)
    {
        public bool IsScored => IsMoving && Truth != Rotation.Missing;
    }
}
