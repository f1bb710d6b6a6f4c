using ScottPlot;

namespace ModelGen.Plots;

/// <summary>A picture to draw a path over.</summary>
/// <param name="Values">Rows from the bottom up. Larger values are darker.</param>
/// <param name="Left">Where its left edge is.</param>
/// <param name="Bottom">Where its bottom edge is.</param>
/// <param name="CellSize">The width of one value.</param>
public sealed record MapImage(double[,] Values, double Left, double Bottom, double CellSize);

public sealed partial class Recording<TState>
{
    private static readonly IColormap Ink = new ScottPlot.Colormaps.CustomInterpolated([
        Colors.White,
        Color.FromHex("#9ECAE1"),
        Color.FromHex("#3182BD"),
        Color.FromHex("#08306B"),
    ]);

    /// <summary>A field's mean with its 95% band, truth and readings. For a discrete field, the probability of each value.</summary>
    public Figure PlotEstimate(string? field = null)
    {
        int index = FieldOf(field);
        if (Last.Marginals[index] is null)
        {
            return PlotProbabilities(index);
        }

        var figure = new Figure("Time", filter.Fields[index].Name);
        var band = figure.Plot.Add.FillY([.. Times], [.. Quantiles(index, 0.025)], [.. Quantiles(index, 0.975)]);
        (band.FillColor, band.LineWidth, band.MarkerSize, band.LegendText) = (
            Figure.Estimate.WithAlpha(0.2),
            0,
            0,
            "95% band"
        );
        return WithKnown(figure, index).Add("mean", Times, Means(field), Figure.Estimate, line: 2);
    }

    /// <summary>A continuous field's posterior over time as a heat map, with its mean, median, mode and 95% band.</summary>
    public Figure PlotPosterior(string? field = null)
    {
        const int Rows = 300,
            Columns = 900;
        int index = Continuous(field);
        (double low, double high) = (Quantiles(index, 0.002).Min(), Quantiles(index, 0.998).Max());
        (double[] times, double half) = (
            [.. Times],
            steps.Count > 1 ? (Last.Time - steps[0].Time) / (steps.Count - 1) / 2 : 0.5
        );
        var image = new double[Rows, Columns];
        for (int column = 0, at = 0; column < Columns; column++)
        {
            double time = double.Lerp(times[0] - half, times[^1] + half, (column + 0.5) / Columns);
            while (at + 1 < times.Length && times[at + 1] - time < time - times[at])
            {
                at++;
            }

            Marginal marginal = steps[at].Marginals[index]!;
            double peak = marginal.Densities.Max();
            for (int row = 0; row < Rows; row++)
            {
                image[row, column] = marginal.Density(double.Lerp(low, high, (row + 0.5) / Rows)) / peak;
            }
        }

        var figure = new Figure("Time", filter.Fields[index].Name);
        figure.AddImage(
            image,
            new CoordinateRect(times[0] - half, times[^1] + half, low, high),
            Ink,
            "Density over its peak"
        );
        figure.Plot.Axes.Margins(0, 0);
        figure
            .Add("95% band", times, Quantiles(index, 0.025), Colors.Gray, line: 1)
            .Add("", times, Quantiles(index, 0.975), Colors.Gray, line: 1);
        return WithKnown(figure, index)
            .AddLine("mean", times, Means(field))
            .Add("median", times, Quantiles(index, 0.5), Color.FromHex("#009E73"), line: 1)
            .Add("mode", times, steps.Select(step => step.Marginals[index]!.Mode), Color.FromHex("#F0E442"), marker: 3);
    }

    /// <summary>A continuous field's density at the latest recorded step.</summary>
    public Figure PlotDensity(string? field = null)
    {
        int index = Continuous(field);
        Marginal marginal = Last.Marginals[index]!;
        return new Figure(filter.Fields[index].Name, "Density").Add(
            "posterior",
            marginal.Densities.Select((_, i) => marginal.At(i)),
            marginal.Densities,
            Figure.Estimate,
            line: 2
        );
    }

    /// <summary>The path of two fields with some 95% ellipses, and the filter's particles as they are now.</summary>
    public Figure PlotPath(string horizontal, string vertical, MapImage? map = null)
    {
        const int Ellipses = 15,
            MostParticles = 1500;
        (int x, int y, int size) = (Continuous(horizontal), Continuous(vertical), filter.Fields.Length);
        var figure = new Figure(horizontal, vertical) { IsSquare = true };
        if (map is not null)
        {
            var extent = new CoordinateRect(
                map.Left,
                map.Left + map.Values.GetLength(1) * map.CellSize,
                map.Bottom,
                map.Bottom + map.Values.GetLength(0) * map.CellSize
            );
            figure.AddImage(
                map.Values,
                extent,
                new ScottPlot.Colormaps.CustomInterpolated([Colors.White, Color.FromHex("#555555")])
            );
        }

        if (filter is CloudFilter<TState> cloud && !cloud.IsMarginalized(x) && !cloud.IsMarginalized(y))
        {
            var chosen = new int[Math.Min(cloud.Count, MostParticles)];
            Resample.Systematic(cloud.Weights, chosen, 0.5);
            figure.Add(
                "particles",
                chosen.Select(i => cloud.Values(x)[i]),
                chosen.Select(i => cloud.Values(y)[i]),
                Color.FromHex("#E69F00").WithAlpha(0.5),
                marker: 3
            );
        }

        // The unit circle through the Cholesky factor, at the 95% radius of two dimensions.
        double[] turns = [.. Enumerable.Range(0, 49).Select(i => i * Math.Tau / 48)];
        foreach (Step step in steps.Where((_, i) => (steps.Count - 1 - i) % (steps.Count / Ellipses + 1) == 0))
        {
            double a = Math.Sqrt(step.Covariance[x * size + x]),
                b = a > 0 ? step.Covariance[x * size + y] / a : 0,
                c = Math.Sqrt(Math.Max(0, step.Covariance[y * size + y] - b * b));
            figure.Add(
                ReferenceEquals(step, Last) ? "95% ellipse" : "",
                turns.Select(turn => step.Mean[x] + 2.448 * a * Math.Cos(turn)),
                turns.Select(turn => step.Mean[y] + 2.448 * (b * Math.Cos(turn) + c * Math.Sin(turn))),
                Figure.Estimate.WithAlpha(0.45),
                line: 1
            );
        }

        figure.Plot.Axes.SquareUnits();
        return figure
            .Add("readings", Readings(x), Readings(y), Colors.Gray, marker: 3)
            .Add("mean", Means(horizontal), Means(vertical), Figure.Estimate, line: 2, marker: steps.Count == 1 ? 9 : 0)
            .Add("truth", Truths(x), Truths(y), Colors.Black, line: 1.2f, isDashed: true);
    }

    /// <summary>A particle filter's effective sample size over time.</summary>
    public Figure PlotSampleSize(string label = "effective sample size") =>
        double.IsNaN(Last.SampleSize)
            ? throw new InvalidOperationException("Only a particle filter has an effective sample size.")
            : new Figure("Time", "Effective sample size").Add(
                label,
                Times,
                steps.Select(step => step.SampleSize),
                Figure.Estimate,
                line: 2
            );

    /// <summary>The weight of each of the filter's points as they are now, against a field.</summary>
    public Figure PlotWeights(string? field = null) =>
        filter is CloudFilter<TState> cloud
            ? new Figure(filter.Fields[FieldOf(field)].Name, "Weight").Add(
                "points",
                cloud.Values(FieldOf(field)).ToArray(),
                cloud.Weights.ToArray(),
                Figure.Estimate,
                marker: 4
            )
            : throw new InvalidOperationException("Only a particle or grid filter has weights.");

    /// <summary>The NIS of the results that were recorded. Its mean should be the number of components in a reading.</summary>
    public Figure PlotNis()
    {
        IEnumerable<double> Distances(bool accepted) =>
            steps.Select(step => step.Result is { } result && result.IsAccepted == accepted ? result.Nis : double.NaN);
        double mean = Distances(true).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
        return new Figure("Time", "NIS")
            .Add("applied", Times, Distances(true), Figure.Estimate, marker: 4)
            .AddPoints("gated", Times, Distances(false))
            .Add(
                FormattableString.Invariant($"mean {mean:0.##}"),
                [steps[0].Time, Last.Time],
                [mean, mean],
                Colors.Black,
                line: 1.5f,
                isDashed: true
            );
    }

    private Figure PlotProbabilities(int index)
    {
        FieldDescription field = filter.Fields[index];
        var figure = new Figure("Time", $"Probability of {field.Name}");
        foreach ((int i, int value) in field.Values.Index().Skip(field.Values is [0, 1] ? 1 : 0))
        {
            string label = field.ValueNames is ["false", "true"] ? "estimate" : field.ValueNames[i];
            figure.AddLine(label, Times, steps.Select(step => step.Probabilities[index][i]));
            Color colour = figure.Plot.GetPlottables<ScottPlot.Plottables.Scatter>().Last().Color;
            figure.Add(
                i == field.Values.Length - 1 ? "truth (dots on top)" : "",
                Times,
                Truths(index).Select(truth => truth == value ? 1.06 : double.NaN),
                colour,
                marker: 5
            );
        }

        return figure;
    }

    private int Continuous(string? field) =>
        Last.Marginals[FieldOf(field)] is null
            ? throw new ArgumentException(
                $"'{filter.Fields[FieldOf(field)]}' is discrete. Draw it with PlotEstimate.",
                nameof(field)
            )
            : FieldOf(field);

    private IEnumerable<double> Quantiles(int field, double probability) =>
        steps.Select(step => step.Marginals[field]!.Quantile(probability));

    private IEnumerable<double> Truths(int field) => steps.Select(step => step.Truth?[field] ?? double.NaN);

    private IEnumerable<double> Readings(int field) =>
        steps.Select(step => step.Readings.GetValueOrDefault(field, double.NaN));

    private Figure WithKnown(Figure figure, int field) =>
        figure
            .Add("readings", Times, Readings(field), Colors.Gray, marker: 4)
            .Add("truth", Times, Truths(field), Colors.Black, line: 1.2f, isDashed: true);
}
