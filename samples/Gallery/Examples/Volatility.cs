using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>
/// Stochastic volatility with the values of Pitt and Shephard. The state is the log variance of a return in percent.
/// </summary>
[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class Volatility
{
    private const double Level = -1.02;
    private const double Persistence = 0.9702;
    private const double Shock = 0.178;

    [Initial]
    public double Start(Noise noise) => noise.Normal(Level, Shock / Math.Sqrt(1 - Persistence * Persistence));

    [Transition]
    public double Drift(double x, Noise noise) => noise.Normal(Level + Persistence * (x - Level), Shock);

    [Measurement]
    public double Return(double x, Noise noise) => noise.Normal(0, Math.Exp(x / 2));
}

internal static class VolatilityExample
{
    private const int SimulatedDays = 400;

    public static void Run(Settings settings)
    {
        var model = new Volatility();
        CsvTable? table = settings.ReadInput("column");
        double[]? truths = null;
        double[] returns;
        if (table is null)
        {
            (truths, returns) = Simulate(model, new Noise(settings.Seed));
        }
        else
        {
            returns = table.Numbers(settings.Columns["column"], mayBeEmpty: true);
        }

        var particles = new Volatility.ParticleFilter(model, settings.Options(10_000));
        var grid = new Volatility.GridFilter(model, new GridAxis(-9, 7, 400));
        settings.Audit(particles);
        settings.Audit(grid);
        var run = new Recording<double>(grid);
        var output = new CsvOutput("return", "log_variance", "std_dev");

        for (int k = 0; k < returns.Length; k++)
        {
            particles.Predict();
            particles.UpdateReturn(returns[k]);

            grid.Predict();
            UpdateResult result = grid.UpdateReturn(returns[k]);
            run.Add(result);
            if (truths is not null)
            {
                run.WithTruth(truths[k]);
            }

            output.Add(table, k, returns[k], grid.Mean, grid.StdDev);
        }

        settings.Print(
            $"log-likelihood {particles.LogLikelihood:F2} by particles, and {grid.LogLikelihood:F2} on a grid"
        );

        Figure estimate = run.PlotEstimate().Labelled("Day", "Log variance");
        settings.Draw(estimate, "Volatility, seen only through the size of returns");
        settings.Write(output);
    }

    private static (double[] LogVariances, double[] Returns) Simulate(Volatility model, Noise noise)
    {
        var logVariances = new double[SimulatedDays];
        double logVariance = model.Start(noise);
        for (int day = 0; day < SimulatedDays; day++)
        {
            logVariance = model.Drift(logVariance, noise);
            logVariances[day] = logVariance;
        }

        var returns = new double[SimulatedDays];
        for (int day = 0; day < SimulatedDays; day++)
        {
            returns[day] = model.Return(logVariances[day], noise);
        }

        return (logVariances, returns);
    }
}
