using ScottPlot;

namespace ModelGen.Plots;

/// <summary>Draws two fields against each other.</summary>
internal static class PathFigure
{
    private const int MostParticles = 1500;
    private const int MostEllipses = 15;
    private const int EllipseSegments = 48;

    // The radius that holds 95% of a standard normal distribution in two dimensions.
    private const double Radius = 2.448;

    public static Figure Draw<TState>(TimeSeries<TState> series, string horizontal, string vertical, MapImage? map)
    {
        int x = series.IndexOfContinuous(horizontal);
        int y = series.IndexOfContinuous(vertical);
        var figure = new Figure(horizontal, vertical) { IsSquare = true };
        if (map is not null)
        {
            AddMap(figure, map);
        }

        if (series.Filter is CloudFilter<TState> cloud && !cloud.IsMarginalized(x) && !cloud.IsMarginalized(y))
        {
            AddParticles(figure, cloud, x, y);
        }

        // Counted back from the last step, so that it always has one.
        int last = series.Steps.Count - 1;
        int stride = series.Steps.Count / MostEllipses + 1;
        for (int i = last % stride; i <= last; i += stride)
        {
            AddEllipse(figure, i == last ? "95% ellipse" : "", series.Steps[i], x, y);
        }

        // A single step makes no line, so it is marked.
        float meanMarker = series.Steps.Count == 1 ? 9 : 0;
        figure.Plot.Axes.SquareUnits();
        figure.Add("readings", series.Readings(x), series.Readings(y), Colors.Gray, marker: 3);
        figure.Add("mean", series.Means(x), series.Means(y), Figure.Estimate, line: 2, marker: meanMarker);
        figure.Add("truth", series.Truths(x), series.Truths(y), Colors.Black, line: 1.2f, isDashed: true);
        return figure;
    }

    private static void AddMap(Figure figure, MapImage map)
    {
        double right = map.Left + map.Values.GetLength(1) * map.CellSize;
        double top = map.Bottom + map.Values.GetLength(0) * map.CellSize;
        var extent = new CoordinateRect(map.Left, right, map.Bottom, top);
        var greys = new ScottPlot.Colormaps.CustomInterpolated([Colors.White, Color.FromHex("#555555")]);
        figure.AddImage(map.Values, extent, greys);
    }

    private static void AddParticles<TState>(Figure figure, CloudFilter<TState> cloud, int x, int y)
    {
        var chosen = new int[Math.Min(cloud.Count, MostParticles)];
        Resample.Systematic(cloud.Weights, chosen, 0.5);

        double[] allX = [.. PointValues.Of(cloud, x)];
        double[] allY = [.. PointValues.Of(cloud, y)];
        IEnumerable<double> xs = chosen.Select(i => allX[i]);
        IEnumerable<double> ys = chosen.Select(i => allY[i]);
        figure.Add("particles", xs, ys, Color.FromHex("#E69F00").WithAlpha(0.5), marker: 3);
    }

    // A circle through the Cholesky factor [l11 0; l21 l22] of the two fields' covariance.
    private static void AddEllipse(Figure figure, string label, RecordedStep step, int x, int y)
    {
        int size = step.Mean.Length;
        double l11 = Math.Sqrt(step.Covariance[x * size + x]);
        double l21 = l11 > 0 ? step.Covariance[x * size + y] / l11 : 0;
        double l22 = Math.Sqrt(Math.Max(0, step.Covariance[y * size + y] - l21 * l21));

        var xs = new double[EllipseSegments + 1];
        var ys = new double[EllipseSegments + 1];
        for (int i = 0; i <= EllipseSegments; i++)
        {
            double angle = i * Math.Tau / EllipseSegments;
            xs[i] = step.Mean[x] + Radius * l11 * Math.Cos(angle);
            ys[i] = step.Mean[y] + Radius * (l21 * Math.Cos(angle) + l22 * Math.Sin(angle));
        }

        figure.Add(label, xs, ys, Figure.Estimate.WithAlpha(0.45), line: 1);
    }
}
