using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace ModelGen.Plots;

/// <summary>A labelled picture, to add to and to save.</summary>
public sealed class Figure : IDisposable
{
    private static readonly Color[] Others =
    [
        Color.FromHex("#D55E00"),
        Color.FromHex("#009E73"),
        Color.FromHex("#CC79A7"),
        Color.FromHex("#E69F00"),
    ];

    private int coloursUsed;

    /// <summary>Creates an empty picture with labelled axes.</summary>
    public Figure(string horizontal, string vertical)
    {
        Labelled(horizontal, vertical);

        // Without separators, so that a year reads as one.
        foreach (IAxis axis in (IAxis[])[Plot.Axes.Bottom, Plot.Axes.Left])
        {
            axis.TickGenerator = new NumericAutomatic
            {
                LabelFormatter = value => (value + 0.0).ToString("G12", CultureInfo.InvariantCulture),
            };
        }
    }

    /// <summary>The plot itself, for anything that ScottPlot can do.</summary>
    public Plot Plot { get; } = new();

    internal static Color Estimate { get; } = Color.FromHex("#0072B2");

    internal bool IsSquare { get; init; }

    /// <summary>Gives the picture a title.</summary>
    public Figure Titled(string title)
    {
        Plot.Title(title);
        return this;
    }

    /// <summary>Names the axes differently.</summary>
    public Figure Labelled(string horizontal, string vertical)
    {
        Plot.XLabel(horizontal);
        Plot.YLabel(vertical);
        return this;
    }

    /// <summary>Adds a line in a new colour. Points with a NaN are left out.</summary>
    public Figure AddLine(string label, IEnumerable<double> xs, IEnumerable<double> ys) =>
        Add(label, xs, ys, NextColour(), line: 1.8f);

    /// <summary>Adds dots in a new colour. Points with a NaN are left out.</summary>
    public Figure AddPoints(string label, IEnumerable<double> xs, IEnumerable<double> ys) =>
        Add(label, xs, ys, NextColour(), marker: 7);

    /// <summary>Adds means as a line in a new colour, with their 95% band. Points with a NaN are left out.</summary>
    public Figure AddEstimate(string label, IEnumerable<double> xs, IEnumerable<(double Mean, double StdDev)> estimates)
    {
        const double Reach = 1.96;
        (double X, double Mean, double Reach)[] points =
        [
            .. xs.Zip(estimates, (x, each) => (X: x, each.Mean, Reach: Reach * each.StdDev))
                .Where(point => double.IsFinite(point.X + point.Mean + point.Reach)),
        ];
        double[] places = [.. points.Select(point => point.X)];
        Color colour = NextColour();
        if (points.Length > 1)
        {
            double[] lower = [.. points.Select(point => point.Mean - point.Reach)];
            double[] upper = [.. points.Select(point => point.Mean + point.Reach)];
            var band = Plot.Add.FillY(places, lower, upper);
            band.FillColor = colour.WithAlpha(0.2);
            band.LineWidth = 0;
        }

        return Add(label, places, points.Select(point => point.Mean), colour, line: 1.8f);
    }

    /// <summary>
    /// Writes a file, whose name must end in <c>.png</c> or <c>.svg</c>. Without a height, a path is square and other
    /// pictures are wide.
    /// </summary>
    public void Save(string path, int width = 900, int? height = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        ImageFormat format = Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".PNG" => ImageFormat.Png,
            ".SVG" => ImageFormat.Svg,
            _ => throw new ArgumentException($"'{path}' must end in .png or .svg.", nameof(path)),
        };

        bool hasLegend = Plot.Axes.GetPanels().OfType<ScottPlot.Panels.LegendPanel>().Any();

        // A panel for a legend with no entries would take the whole picture.
        if (!hasLegend && Plot.Legend.GetItems().Length > 0)
        {
            Plot.ShowLegend(Edge.Bottom).Legend.Orientation = Orientation.Horizontal;
        }

        int usualHeight = IsSquare ? width : width * 5 / 8;
        Plot.Save(path, width, height ?? usualHeight, format);
    }

    /// <inheritdoc/>
    public void Dispose() => Plot.Dispose();

    internal Figure Add(
        string label,
        IEnumerable<double> xs,
        IEnumerable<double> ys,
        Color color,
        float line = 0,
        float marker = 0,
        bool isDashed = false
    )
    {
        IEnumerable<Coordinates> pairs = xs.Zip(ys, (x, y) => new Coordinates(x, y));
        Coordinates[] points = [.. pairs.Where(point => double.IsFinite(point.X) && double.IsFinite(point.Y))];
        if (points.Length > 0)
        {
            var series = Plot.Add.Scatter(points, color);
            series.LegendText = label;
            series.LineWidth = line;
            series.MarkerSize = marker;
            series.LinePattern = isDashed ? LinePattern.DenselyDashed : LinePattern.Solid;
        }

        return this;
    }

    internal void AddImage(double[,] bottomRowFirst, CoordinateRect extent, IColormap colours, string? scale = null)
    {
        var image = Plot.Add.Heatmap(bottomRowFirst);
        image.Rectangle = extent;
        image.FlipVertically = true;
        image.Colormap = colours;
        Plot.HideGrid();
        if (scale is not null)
        {
            image.ManualRange = new ScottPlot.Range(0, 1);
            var bar = Plot.Add.ColorBar(image);
            bar.Label = scale;

            // Longer tick labels would run into the scale's name.
            bar.Axis.TickGenerator = new NumericManual([0, 0.5, 1], ["0", "0.5", "1"]);
        }
    }

    private Color NextColour()
    {
        Color colour = Others[coloursUsed % Others.Length];
        coloursUsed++;
        return colour;
    }
}
