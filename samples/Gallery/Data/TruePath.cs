using ModelGen.Geometry;

namespace ModelGen.Gallery;

/// <summary>Where something really was, to score a filter by.</summary>
internal sealed class TruePath(double[] times, Vector3d[] positions)
{
    public IReadOnlyList<Vector3d> Positions => positions;

    /// <summary>The file whose name ends in <c>truth.csv</c>; null if the folder has none.</summary>
    public static TruePath? Read(string folder, string x, string y, string z) =>
        CsvTable.FindIn(folder, "*truth.csv", "t", x, y, z) is { } table
            ? new TruePath(table.Times("t"), table.Vectors(x, y, z))
            : null;

    /// <summary>On a straight line between the nearest rows, and NaN beyond them.</summary>
    public Vector3d At(double time)
    {
        int place = Array.BinarySearch(times, time);
        if (place >= 0 || ~place == 0 || ~place == times.Length)
        {
            return place >= 0 ? positions[place] : double.NaN * Vector3d.One;
        }

        int after = ~place;
        double share = (time - times[after - 1]) / (times[after] - times[after - 1]);
        return positions[after - 1] + share * (positions[after] - positions[after - 1]);
    }
}
