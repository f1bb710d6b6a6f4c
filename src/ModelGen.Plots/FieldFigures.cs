using ScottPlot;

namespace ModelGen.Plots;

/// <summary>Draws what is known of one field.</summary>
internal static class FieldFigures
{
    private const int HeatMapRows = 300;
    private const int HeatMapColumns = 900;

    private static readonly IColormap Ink = new ScottPlot.Colormaps.CustomInterpolated([
        Colors.White,
        Color.FromHex("#9ECAE1"),
        Color.FromHex("#3182BD"),
        Color.FromHex("#08306B"),
    ]);

    public static Figure Estimate<TState>(TimeSeries<TState> series, int field)
    {
        if (series.Last.Marginals[field] is null)
        {
            return Probabilities(series, field);
        }

        double[] times = [.. series.Times];
        double[] lower = [.. series.Quantiles(field, 0.025)];
        double[] upper = [.. series.Quantiles(field, 0.975)];

        var figure = new Figure("Time", series.NameOf(field));
        var band = figure.Plot.Add.FillY(times, lower, upper);
        band.FillColor = Figure.Estimate.WithAlpha(0.2);
        band.LineWidth = 0;
        band.MarkerSize = 0;
        band.LegendText = "95% band";

        AddReadingsAndTruth(figure, series, field);
        figure.Add("mean", times, series.Means(field), Figure.Estimate, line: 2);
        return figure;
    }

    public static Figure Posterior<TState>(TimeSeries<TState> series, int field)
    {
        var figure = new Figure("Time", series.NameOf(field));
        AddHeatMap(figure, series, field);
        figure.Plot.Axes.Margins(0, 0);

        figure.Add("95% band", series.Times, series.Quantiles(field, 0.025), Colors.Gray, line: 1);
        figure.Add("", series.Times, series.Quantiles(field, 0.975), Colors.Gray, line: 1);
        AddReadingsAndTruth(figure, series, field);
        figure.AddLine("mean", series.Times, series.Means(field));
        figure.Add("median", series.Times, series.Quantiles(field, 0.5), Color.FromHex("#009E73"), line: 1);
        figure.Add("mode", series.Times, series.Modes(field), Color.FromHex("#F0E442"), marker: 3);
        return figure;
    }

    public static Figure Density<TState>(TimeSeries<TState> series, int field)
    {
        Marginal marginal = series.Last.Marginals[field]!;
        IEnumerable<double> points = Enumerable.Range(0, marginal.Densities.Length).Select(marginal.At);

        var figure = new Figure(series.NameOf(field), "Density");
        figure.Add("posterior", points, marginal.Densities, Figure.Estimate, line: 2);
        return figure;
    }

    private static Figure Probabilities<TState>(TimeSeries<TState> series, int field)
    {
        // Just above a probability of 1.
        const double TruthHeight = 1.06;

        FieldDescription description = series.Filter.Fields[field];
        var figure = new Figure("Time", $"Probability of {description.Name}");

        // Of two values, the second's probability says it all.
        int skipped = description.Values is [0, 1] ? 1 : 0;
        foreach ((int i, int value) in description.Values.Index().Skip(skipped))
        {
            string label = description.ValueNames is ["false", "true"] ? "estimate" : description.ValueNames[i];
            IEnumerable<double> probabilities = series.Steps.Select(step => step.Probabilities[field][i]);
            figure.AddLine(label, series.Times, probabilities);

            Color lineColour = figure.Plot.GetPlottables<ScottPlot.Plottables.Scatter>().Last().Color;
            string truthLabel = i == description.Values.Length - 1 ? "truth (dots on top)" : "";
            IEnumerable<double> dots = series.Truths(field).Select(truth => truth == value ? TruthHeight : double.NaN);
            figure.Add(truthLabel, series.Times, dots, lineColour, marker: 5);
        }

        return figure;
    }

    // Each column of the image shows the step that is nearest in time.
    private static void AddHeatMap<TState>(Figure figure, TimeSeries<TState> series, int field)
    {
        double low = series.Quantiles(field, 0.002).Min();
        double high = series.Quantiles(field, 0.998).Max();
        double[] times = [.. series.Times];
        double halfStep = times.Length > 1 ? (times[^1] - times[0]) / (times.Length - 1) / 2 : 0.5;
        double start = times[0] - halfStep;
        double end = times[^1] + halfStep;

        var image = new double[HeatMapRows, HeatMapColumns];
        int nearest = 0;
        for (int column = 0; column < HeatMapColumns; column++)
        {
            double time = double.Lerp(start, end, (column + 0.5) / HeatMapColumns);
            while (nearest + 1 < times.Length && times[nearest + 1] - time < time - times[nearest])
            {
                nearest++;
            }

            Marginal marginal = series.Steps[nearest].Marginals[field]!;
            double peak = marginal.Densities.Max();
            for (int row = 0; row < HeatMapRows; row++)
            {
                double value = double.Lerp(low, high, (row + 0.5) / HeatMapRows);

                // ScottPlot's colour maps throw on a value that is one rounding below the largest.
                image[row, column] = Math.Round(marginal.Density(value) / peak, digits: 6);
            }
        }

        figure.AddImage(image, new CoordinateRect(start, end, low, high), Ink, "Density over its peak");
    }

    private static void AddReadingsAndTruth<TState>(Figure figure, TimeSeries<TState> series, int field)
    {
        figure.Add("readings", series.Times, series.Readings(field), Colors.Gray, marker: 4);
        figure.Add("truth", series.Times, series.Truths(field), Colors.Black, line: 1.2f, isDashed: true);
    }
}
