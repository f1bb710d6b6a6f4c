namespace ModelGen;

/// <summary>Picks points of a cloud without a random draw, and without touching what the cloud has cached.</summary>
internal static class PointSample
{
    /// <summary>The numbers of some points, at even intervals of weight. A heavy point comes more than once.</summary>
    public static int[] ByWeight(Cloud cloud, int count)
    {
        Weights weights = cloud.Weights;
        if (weights.AreEqual)
        {
            return Evenly(cloud, count);
        }

        var picked = new int[count];
        int found = 0;
        double total = 0;
        ReadOnlySpan<double> logs = weights.Logs;
        for (int point = 0; point < cloud.Count && found < count; point++)
        {
            total += Math.Exp(logs[point] - weights.LogTotal);
            while (found < count && total * count > found + 0.5)
            {
                picked[found] = point;
                found++;
            }
        }

        // Log weights that are huge lose so many digits that their total can fall short.
        picked.AsSpan(found).Fill(picked[Math.Max(0, found - 1)]);
        return picked;
    }

    /// <summary>The numbers of some points at even intervals, whatever their weights.</summary>
    public static int[] Evenly(Cloud cloud, int count) =>
        [.. Enumerable.Range(0, count).Select(i => (int)((i + 0.5) * cloud.Count / count))];

    /// <summary>Some points with all their columns, picked by weight.</summary>
    public static double[][] Rows(Cloud cloud, int count)
    {
        double[] RowOf(int point)
        {
            var row = new double[cloud.Current.Count];
            cloud.Current.Read(point, row);
            return row;
        }

        return Array.ConvertAll(ByWeight(cloud, count), RowOf);
    }
}
