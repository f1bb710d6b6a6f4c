using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>Stochastic volatility with the values of Pitt and Shephard. The state is the log variance of a return in percent.</summary>
[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class Volatility
{
    private const double Level = -1.02,
        Persistence = 0.9702,
        Shock = 0.178;

    [Initial]
    public double Start(Noise noise) => noise.Normal(Level, Shock / Math.Sqrt(1 - Persistence * Persistence));

    [Transition]
    public double Drift(double x, Noise noise) => noise.Normal(Level + Persistence * (x - Level), Shock);

    [Measurement]
    public double Return(double x, Noise noise) => noise.Normal(0, Math.Exp(x / 2));
}

internal static class VolatilityExample
{
    public static void Run(Settings settings)
    {
        var (model, noise) = (new Volatility(), new Noise(settings.Seed));
        double truth = model.Start(noise);
        CsvTable? table = settings.ReadInput("column");
        double[] truths = table is null
            ? [.. Enumerable.Range(0, 400).Select(_ => truth = model.Drift(truth, noise))]
            : [];
        double[] returns = table?.Numbers(settings.Columns["column"], mayBeEmpty: true)
            ?? [.. truths.Select(x => model.Return(x, noise))];

        var particles = new Volatility.ParticleFilter(model, settings.Options(10_000));
        var grid = new Volatility.GridFilter(model, new GridAxis(-9, 7, 400));
        (Recording<double> run, CsvOutput output) = (new(grid), new("return", "log_variance", "std_dev"));
        for (int k = 0; k < returns.Length; k++)
        {
            particles.Predict();
            particles.UpdateReturn(returns[k]);
            grid.Predict();
            run.Add(grid.UpdateReturn(returns[k]));
            if (table is null)
            {
                run.WithTruth(truths[k]);
            }

            output.Add(table, k, returns[k], grid.Mean, grid.StdDev);
        }

        settings.Print(
            $"log-likelihood {particles.LogLikelihood:F2} by particles, and {grid.LogLikelihood:F2} on a grid"
        );
        settings.Draw(
            run.PlotEstimate().Labelled("Day", "Log variance"),
            "Volatility, seen only through the size of returns"
        );
        settings.Write(output);
    }
}
