using ModelGen.Geometry;

namespace ModelGen.Gallery;

/// <summary>Reads columns of a table together, as vectors and rotations, and checks columns of times.</summary>
internal static class CsvGeometry
{
    public static Vector3d[] Vectors(this CsvTable table, string x, string y, string z, bool mayBeEmpty = false)
    {
        double[][] columns = [.. new[] { x, y, z }.Select(column => table.Numbers(column, mayBeEmpty))];
        return [.. columns[0].Select((first, k) => new Vector3d(first, columns[1][k], columns[2][k]))];
    }

    /// <summary>A row with an empty cell gives <see cref="Rotation.Missing"/>.</summary>
    public static Rotation[] Rotations(this CsvTable table, string w, string x, string y, string z)
    {
        double[] scalars = table.Numbers(w, mayBeEmpty: true);
        Rotation At(Vector3d vector, int k) =>
            (Math.Abs(scalars[k]) + vector.Length) switch
            {
                double.NaN => Rotation.Missing,
                0 => throw table.Fault(k, w, "the quaternion is zero, which is no rotation"),
                _ => new Rotation(scalars[k], vector.X, vector.Y, vector.Z),
            };
        return [.. table.Vectors(x, y, z, mayBeEmpty: true).Select(At)];
    }

    /// <summary>A column that never falls.</summary>
    public static double[] Times(this CsvTable table, string column)
    {
        double[] times = table.Numbers(column);
        int backwards = Enumerable.Range(1, times.Length - 1).FirstOrDefault(k => times[k] < times[k - 1]);
        return backwards == 0 ? times : throw table.Fault(backwards, column, "the time runs backwards");
    }
}
