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
    /// <summary>
    /// The yearly flow at Aswan in 10⁸ m³, from G. W. Cobb, Biometrika 65 (1978), as shipped by statsmodels. Public
    /// domain.
    /// </summary>
    public static CsvTable Data =>
        CsvTable.Read(typeof(Nile).Assembly.GetManifestResourceStream("nile.csv")!, "nile.csv", "year", "volume");

    public static void Run(Settings settings)
    {
        // The user's own file has no years, so its rows are numbered.
        bool isNile = settings.Input is null;
        CsvTable data = settings.ReadInput("column") ?? Data;
        string column = isNile ? "volume" : settings.Columns["column"];
        double[] flows = data.Numbers(column, mayBeEmpty: true);
        double[] years = isNile ? data.Numbers("year") : [.. flows.Select((_, k) => k + 1.0)];

        var model = new Nile();
        var kalman = new Nile.Ekf(model);
        var particles = new Nile.ParticleFilter(model, settings.Options(100_000));
        settings.Audit(kalman);
        settings.Audit(particles);
        using Smoother<double> smoother = kalman.StartSmoothing();
        using ConsistencyCheck<double> check = kalman.StartChecking();
        var run = new Recording<double>(kalman);
        var filtered = new List<(double Mean, double StdDev)>();

        string timeHeading = isNile ? "year" : " row";
        int printEvery = flows.Length / 10 + 1;
        settings.Print($"{timeHeading}    flow     Kalman filter   particle filter");
        for (int k = 0; k < flows.Length; k++)
        {
            Step(kalman, k, flows[k]);
            Step(particles, k, flows[k]);
            run.Add(time: years[k]).WithReading(flows[k]);
            filtered.Add((kalman.Mean, kalman.StdDev));
            if (k % printEvery == 0)
            {
                settings.Print(
                    $"{years[k], 4} {flows[k], 7} ",
                    $"{kalman.Mean, 9:F1} ± {kalman.StdDev, 5:F1} ",
                    $"{particles.Mean, 9:F1} ± {particles.StdDev, 5:F1}"
                );
            }
        }

        settings.Print($"log-likelihood {kalman.LogLikelihood, 15:F6} {particles.LogLikelihood, 17:F6}");

        double firstSmoothed = smoother.Mean(0);
        double firstStdDev = smoother.StdDev(0);
        settings.Print($"smoothed, {years[0]} was {firstSmoothed:F1} ± {firstStdDev:F1}");
        settings.Print($"{check}");

        FitResult fit = FitNoises(flows);
        settings.Print($"{fit}");

        var smoothed = new double[flows.Length];
        var output = new CsvOutput("reading", "level", "std_dev", "smoothed");
        for (int k = 0; k < flows.Length; k++)
        {
            smoothed[k] = smoother.Mean(k);
            output.Add(data, k, flows[k], filtered[k].Mean, filtered[k].StdDev, smoothed[k]);
        }

        string subject = isNile ? "The Nile's flow at Aswan" : "A local level";
        Figure estimate = run.PlotEstimate().AddLine("smoothed", years, smoothed);
        estimate.Labelled(isNile ? "Year" : "Row", "Level");
        settings.Draw(estimate, $"{subject}, filtered and smoothed");
        settings.Write(output);
    }

    public static FitResult FitNoises(double[] flows)
    {
        var model = new Nile();
        var filter = new Nile.Ekf(model);

        // The filter reads the model's variances at every step, so one filter serves every trial.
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
        // The initial distribution is already that of the first year.
        if (k > 0)
        {
            filter.Predict();
        }

        filter.UpdateFlow(flow);
    }
}
