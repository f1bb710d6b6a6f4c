using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A level that drifts at random, read with noise.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Particle | Filters.Information)]
public partial class Nile
{
    public double DriftVariance { get; set; } = 1469.1;

    public double ReadingVariance { get; set; } = 15099;

    [Initial]
    public double Start(Noise noise) => noise.Normal(0, Math.Sqrt(1e7));

    [Transition]
    public double Drift(double level, Noise noise) => noise.Normal(level, Math.Sqrt(DriftVariance));

    [Measurement]
    public double Flow(double level, Noise noise) => noise.Normal(level, Math.Sqrt(ReadingVariance));
}

internal static class NileExample
{
    /// <summary>The yearly flow at Aswan in 10⁸ m³, from G. W. Cobb, Biometrika 65 (1978), as shipped by statsmodels. Public domain.</summary>
    public static CsvTable Data =>
        CsvTable.Read(typeof(Nile).Assembly.GetManifestResourceStream("nile.csv")!, "nile.csv", "year", "volume");

    public static void Run(Settings settings)
    {
        CsvTable data = settings.ReadInput("column") ?? Data;
        double[] flows = data.Numbers(settings.Input is null ? "volume" : settings.Columns["column"], mayBeEmpty: true);
        double[] years = settings.Input is null ? data.Numbers("year") : [.. flows.Select((_, k) => k + 1.0)];
        var kalman = new Nile.Ekf(new Nile());
        var particles = new Nile.ParticleFilter(new Nile(), settings.Options(100_000));
        using Smoother<double> smoother = kalman.StartSmoothing();
        using ConsistencyCheck<double> check = kalman.StartChecking();
        (Recording<double> run, CsvOutput output) = (new(kalman), new("reading", "level", "std_dev", "smoothed"));
        var filtered = new List<(double Mean, double StdDev)>();
        settings.Print($"{(settings.Input is null ? "year" : " row")}    flow     Kalman filter   particle filter");
        for (int k = 0; k < flows.Length; k++)
        {
            Step(kalman, k, flows[k]);
            Step(particles, k, flows[k]);
            run.Add(time: years[k]).WithReading(flows[k]);
            filtered.Add((kalman.Mean, kalman.StdDev));
            if (k % (flows.Length / 10 + 1) == 0)
            {
                settings.Print(
                    $"{years[k], 4} {flows[k], 7} {kalman.Mean, 9:F1} ± {kalman.StdDev, 5:F1} {particles.Mean, 9:F1} ± {particles.StdDev, 5:F1}"
                );
            }
        }

        settings.Print($"log-likelihood {kalman.LogLikelihood, 15:F6} {particles.LogLikelihood, 17:F6}");
        settings.Print($"in hindsight, {years[0]} was {smoother.Mean(0):F1} ± {smoother.StdDev(0):F1}");
        settings.Print($"{check}");
        settings.Print($"{FitNoises(flows)}");
        for (int k = 0; k < flows.Length; k++)
        {
            output.Add(data, k, flows[k], filtered[k].Mean, filtered[k].StdDev, smoother.Mean(k));
        }

        settings.Draw(
            run.PlotEstimate()
                .AddLine("smoothed", years, years.Select((_, k) => smoother.Mean(k)))
                .Labelled(settings.Input is null ? "Year" : "Row", "Level"),
            settings.Input is null
                ? "The Nile's flow at Aswan, filtered and smoothed"
                : "A local level, filtered and smoothed"
        );
        settings.Write(output);
    }

    public static FitResult FitNoises(double[] flows)
    {
        var model = new Nile();
        var filter = new Nile.Ekf(model);
        double LogLikelihood()
        {
            filter.Reset();
            for (int k = 0; k < flows.Length; k++)
            {
                Step(filter, k, flows[k]);
            }

            return filter.LogLikelihood;
        }

        return Fit.MaximumLikelihood(
            LogLikelihood,
            [
                new("ReadingVariance", 5000, value => model.ReadingVariance = value, min: 0),
                new("DriftVariance", 5000, value => model.DriftVariance = value, min: 0),
            ]
        );
    }

    public static void Step(Nile.IFilter filter, int k, double flow)
    {
        if (k > 0)
        {
            filter.Predict();
        }

        filter.UpdateFlow(flow);
    }
}
