namespace ModelGen.Gallery;

/// <summary>
/// A grid of square cells, each holding its distance to the nearest occupied one. Row 0 is at the bottom.
/// </summary>
public sealed class FloorMap
{
    public const double CellSize = 0.05;

    private readonly float[,] distances;

    public FloorMap(bool[,] occupied, double left, double bottom)
    {
        Left = left;
        Bottom = bottom;
        distances = DistanceTransform(occupied);
    }

    public double Left { get; }

    public double Bottom { get; }

    public double Width => distances.GetLength(1) * CellSize;

    public double Height => distances.GetLength(0) * CellSize;

    /// <summary>In metres; infinite off the map.</summary>
    public double DistanceToWall(double x, double y)
    {
        double column = (x - Left) * (1 / CellSize);
        double row = (y - Bottom) * (1 / CellSize);
        bool isOnMap = row >= 0 && row < distances.GetLength(0) && column >= 0 && column < distances.GetLength(1);
        return isOnMap ? distances[(int)row, (int)column] : double.PositiveInfinity;
    }

    /// <summary>An image that is 1 on and beside the walls.</summary>
    public double[,] Walls()
    {
        int rows = distances.GetLength(0);
        int columns = distances.GetLength(1);
        var image = new double[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                image[row, column] = distances[row, column] < 1.1 * CellSize ? 1 : 0;
            }
        }

        return image;
    }

    // Exact: first the distance within each column, and then the best column.
    private static float[,] DistanceTransform(bool[,] occupied)
    {
        int rows = occupied.GetLength(0);
        int columns = occupied.GetLength(1);
        double[,] vertical = VerticalDistances(occupied);
        var metres = new float[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                metres[row, column] = (float)(NearestDistance(vertical, row, column) * CellSize);
            }
        }

        return metres;
    }

    // In cells, to the nearest occupied cell of the same column: one sweep up, and one down.
    private static double[,] VerticalDistances(bool[,] occupied)
    {
        int rows = occupied.GetLength(0);
        int columns = occupied.GetLength(1);
        var vertical = new double[rows, columns];
        for (int column = 0; column < columns; column++)
        {
            double fromBelow = double.PositiveInfinity;
            for (int row = 0; row < rows; row++)
            {
                fromBelow = occupied[row, column] ? 0 : fromBelow + 1;
                vertical[row, column] = fromBelow;
            }

            for (int row = rows - 2; row >= 0; row--)
            {
                vertical[row, column] = Math.Min(vertical[row, column], vertical[row + 1, column] + 1);
            }
        }

        return vertical;
    }

    // In cells. The columns are searched outwards until none can be nearer.
    private static double NearestDistance(double[,] vertical, int row, int column)
    {
        int columns = vertical.GetLength(1);
        double leastSquare = double.PositiveInfinity;
        for (int reach = 0; reach * reach < leastSquare && reach < columns; reach++)
        {
            double onLeft = vertical[row, Math.Max(0, column - reach)];
            double onRight = vertical[row, Math.Min(columns - 1, column + reach)];
            double nearer = Math.Min(onLeft, onRight);
            leastSquare = Math.Min(leastSquare, reach * reach + nearer * nearer);
        }

        return Math.Sqrt(leastSquare);
    }
}
