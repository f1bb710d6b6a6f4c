namespace ModelGen.Gallery;

/// <summary>A grid of square cells, each holding its distance to the nearest occupied one. Row 0 is at the bottom.</summary>
public sealed class FloorMap
{
    public const double CellSize = 0.05;

    private readonly float[,] distances;

    public FloorMap(bool[,] occupied, double left, double bottom)
    {
        (Left, Bottom) = (left, bottom);
        distances = new float[occupied.GetLength(0), occupied.GetLength(1)];
        FillDistances(occupied);
    }

    public double Left { get; }

    public double Bottom { get; }

    public double Width => distances.GetLength(1) * CellSize;

    public double Height => distances.GetLength(0) * CellSize;

    /// <summary>In metres; infinite off the map.</summary>
    public double DistanceToWall(double x, double y)
    {
        double column = (x - Left) * (1 / CellSize),
            row = (y - Bottom) * (1 / CellSize);
        bool isOnMap = row >= 0 && row < distances.GetLength(0) && column >= 0 && column < distances.GetLength(1);
        return isOnMap ? distances[(int)row, (int)column] : double.PositiveInfinity;
    }

    /// <summary>An image that is 1 on and beside the walls.</summary>
    public double[,] Walls()
    {
        var image = new double[distances.GetLength(0), distances.GetLength(1)];
        for (int cell = 0; cell < image.Length; cell++)
        {
            (int row, int column) = Math.DivRem(cell, image.GetLength(1));
            image[row, column] = distances[row, column] < 1.1 * CellSize ? 1 : 0;
        }

        return image;
    }

    // Exact: first the distance within each column, and then the best column, searched outwards until none can be nearer.
    private void FillDistances(bool[,] occupied)
    {
        int rows = occupied.GetLength(0),
            columns = occupied.GetLength(1);
        var vertical = new double[rows, columns];
        for (int column = 0; column < columns; column++)
        {
            for (int row = 0; row < rows; row++)
            {
                vertical[row, column] =
                    occupied[row, column] ? 0
                    : row > 0 ? vertical[row - 1, column] + 1
                    : double.PositiveInfinity;
            }

            for (int row = rows - 2; row >= 0; row--)
            {
                vertical[row, column] = Math.Min(vertical[row, column], vertical[row + 1, column] + 1);
            }
        }

        for (int cell = 0; cell < rows * columns; cell++)
        {
            (int row, int column) = Math.DivRem(cell, columns);
            double best = double.PositiveInfinity;
            for (int reach = 0; reach * reach < best && reach < columns; reach++)
            {
                double nearer = Math.Min(
                    vertical[row, Math.Max(0, column - reach)],
                    vertical[row, Math.Min(columns - 1, column + reach)]
                );
                best = Math.Min(best, reach * reach + nearer * nearer);
            }

            distances[row, column] = (float)(Math.Sqrt(best) * CellSize);
        }
    }
}
