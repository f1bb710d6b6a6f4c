using ScottPlot;

namespace ModelGen.Plots;

/// <summary>Draws the signs of whether a filter is working well.</summary>
internal static class HealthFigures
{
    public static Figure SampleSize<TState>(TimeSeries<TState> series, string label)
    {
        if (double.IsNaN(series.Last.SampleSize))
        {
            throw new InvalidOperationException("Only a particle filter has an effective sample size.");
        }

        IEnumerable<double> sampleSizes = series.Steps.Select(step => step.SampleSize);

        var figure = new Figure("Time", "Effective sample size");
        figure.Add(label, series.Times, sampleSizes, Figure.Estimate, line: 2);
        return figure;
    }

    public static Figure Weights<TState>(TimeSeries<TState> series, string? field)
    {
        if (series.Filter is not CloudFilter<TState> cloud)
        {
            throw new InvalidOperationException("Only a particle or grid filter has weights.");
        }

        int index = series.IndexOf(field);
        double[] values = PointValues.Of(cloud, index).ToArray();
        double[] weights = cloud.Weights.ToArray();

        var figure = new Figure(series.NameOf(index), "Weight");
        figure.Add("points", values, weights, Figure.Estimate, marker: 4);
        return figure;
    }

    public static Figure Nis<TState>(TimeSeries<TState> series)
    {
        double[] applied = [.. series.Steps.Select(step => NisIf(step, isAccepted: true))];
        double[] gated = [.. series.Steps.Select(step => NisIf(step, isAccepted: false))];
        double mean = applied.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
        string meanLabel = FormattableString.Invariant($"mean {mean:0.##}");
        double[] ends = [series.Steps[0].Time, series.Last.Time];

        var figure = new Figure("Time", "NIS");
        figure.Add("applied", series.Times, applied, Figure.Estimate, marker: 4);
        figure.AddPoints("gated", series.Times, gated);
        figure.Add(meanLabel, ends, [mean, mean], Colors.Black, line: 1.5f, isDashed: true);
        return figure;
    }

    private static double NisIf(RecordedStep step, bool isAccepted) =>
        step.Result is { } result && result.IsAccepted == isAccepted ? result.Nis : double.NaN;
}
