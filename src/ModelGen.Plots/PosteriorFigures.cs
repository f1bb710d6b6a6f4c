using ModelGen.Fitting;
using ScottPlot;

namespace ModelGen.Plots;

/// <summary>Draws the result of <see cref="Fit.Posterior"/>.</summary>
public static class PosteriorFigures
{
    // More points than this in a trace only fill the same pixels.
    private const int MostPoints = 1000;
    private const int Bins = 40;

    /// <summary>Each chain's draws of a parameter in order. Converged chains overlap, with no trend.</summary>
    /// <param name="posterior">The draws.</param>
    /// <param name="parameter">Its name; the first if left out.</param>
    public static Figure PlotTrace(this PosteriorResult posterior, string? parameter = null)
    {
        PosteriorEstimate estimate = Find(posterior, parameter);
        var figure = new Figure("Draw", estimate.Name);
        foreach ((int number, double[] chain) in ChainsOf(posterior, estimate).Index())
        {
            int stride = (chain.Length + MostPoints - 1) / MostPoints;
            int[] shown = [.. Enumerable.Range(0, chain.Length).Where(draw => draw % stride == 0)];
            IEnumerable<double> numbers = shown.Select(draw => draw + 1.0);
            IEnumerable<double> values = shown.Select(draw => chain[draw]);
            figure.Add($"chain {number + 1}", numbers, values, ColourOf(number).WithAlpha(0.7), line: 1);
        }

        return figure;
    }

    /// <summary>A histogram of a parameter's draws, with each chain's own, the mean and the 95% interval.</summary>
    /// <param name="posterior">The draws.</param>
    /// <param name="parameter">Its name; the first if left out.</param>
    public static Figure PlotMarginal(this PosteriorResult posterior, string? parameter = null)
    {
        PosteriorEstimate estimate = Find(posterior, parameter);

        // A few far draws would squeeze the rest into one bin, and chains that never moved have no width at all.
        double low = estimate.Quantile(0.001);
        double range = estimate.Quantile(0.999) - low;
        double width = (range > 0 ? range : 1) / Bins;
        double[] centres = [.. Enumerable.Range(0, Bins).Select(bin => low + (bin + 0.5) * width)];
        double[] densities = Densities(estimate.Draws, low, width);

        var figure = new Figure(estimate.Name, "Density");
        Bar BarAt(double centre, double density) =>
            new()
            {
                Position = centre,
                Value = density,
                Size = width,
                FillColor = Colors.LightGray,
                LineWidth = 0,
            };
        figure.Plot.Add.Bars(centres.Zip(densities, BarAt).ToArray());

        foreach ((int number, double[] chain) in ChainsOf(posterior, estimate).Index())
        {
            figure.Add($"chain {number + 1}", centres, Densities(chain, low, width), ColourOf(number), line: 1);
        }

        double[] heights = [0, densities.Max()];
        figure.Add("mean", [estimate.Mean, estimate.Mean], heights, Colors.Black, line: 2);
        figure.Add("95% interval", [estimate.Lower, estimate.Lower], heights, Colors.Black, line: 1, isDashed: true);
        figure.Add("", [estimate.Upper, estimate.Upper], heights, Colors.Black, line: 1, isDashed: true);
        figure.Plot.Axes.Margins(bottom: 0);
        return figure;
    }

    private static PosteriorEstimate Find(PosteriorResult posterior, string? parameter)
    {
        ArgumentNullException.ThrowIfNull(posterior);
        string names = string.Join(", ", posterior.Estimates.Select(estimate => estimate.Name));
        return posterior.Estimates.FirstOrDefault(estimate => parameter is null || estimate.Name == parameter)
            ?? throw new ArgumentException(
                $"There is no parameter '{parameter}'. There is {names}.",
                nameof(parameter)
            );
    }

    private static IEnumerable<double[]> ChainsOf(PosteriorResult posterior, PosteriorEstimate estimate) =>
        estimate.Draws.Chunk(estimate.Draws.Count / posterior.Chains);

    private static Color ColourOf(int chain) => new ScottPlot.Palettes.Category10().GetColor(chain);

    private static double[] Densities(IReadOnlyList<double> draws, double low, double width)
    {
        var densities = new double[Bins];
        foreach (double draw in draws)
        {
            double position = (draw - low) / width;
            if (position is >= 0 and <= Bins)
            {
                densities[Math.Min((int)position, Bins - 1)] += 1 / (width * draws.Count);
            }
        }

        return densities;
    }
}
