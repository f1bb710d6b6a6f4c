using System.Globalization;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A level that drifts at random, read with noise.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Particle | Filters.Information)]
public partial class Nile
{
    public double DriftVariance { get; set; } = 1469.1;

    public double ReadingVariance { get; set; } = 15099;

    public double StartMean { get; init; }

    public double StartVariance { get; init; } = 1e7;

    [Initial]
    public double Start(Noise noise) => noise.Normal(StartMean, Math.Sqrt(StartVariance));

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

        if (flows.All(double.IsNaN))
        {
            throw data.Fault(0, column, "this column has no readings");
        }

        (Nile model, FitResult? fit) = isNile ? (new Nile(), FitNoises(flows)) : FitOwnSeries(flows);
        var kalman = new Nile.Ekf(model);
        var particles = new Nile.ParticleFilter(model, settings.Options(100_000));
        settings.Audit(kalman);
        settings.Audit(particles);
        using Smoother<double> smoother = kalman.StartSmoothing();
        using ConsistencyCheck<double> check = kalman.StartChecking();
        var run = new Recording<double>(kalman);
        var filtered = new List<(double Mean, double StdDev)>();

        string timeHeading = isNile ? "year" : " row";
        string digits = FormatFor(Math.Sqrt(model.ReadingVariance + model.DriftVariance));
        string Show(double value) => value.ToString(digits, CultureInfo.InvariantCulture);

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
                    $"{Show(kalman.Mean), 9} ± {Show(kalman.StdDev), 5} ",
                    $"{Show(particles.Mean), 9} ± {Show(particles.StdDev), 5}"
                );
            }
        }

        settings.Print($"log-likelihood {kalman.LogLikelihood, 15:F6} {particles.LogLikelihood, 17:F6}");

        double firstSmoothed = smoother.Mean(0);
        double firstStdDev = smoother.StdDev(0);
        settings.Print($"smoothed, {years[0]} was {Show(firstSmoothed)} ± {Show(firstStdDev)}");
        settings.Print($"{check}");
        settings.Print($"{fit?.ToString() ?? "The readings never change, so the variances are not fitted."}");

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

    public static FitResult FitNoises(double[] flows) => FitNoises(new Nile(), flows, start: 5000);

    public static void Step(Nile.IFilter filter, int k, double flow)
    {
        // The initial distribution is already that of the first year.
        if (k > 0)
        {
            filter.Predict();
        }

        filter.UpdateFlow(flow);
    }

    /// <summary>A model that takes its start and its variances from a series, whatever its units.</summary>
    private static (Nile Model, FitResult? Fit) FitOwnSeries(double[] flows)
    {
        // The mean square of the changes is the drift's variance plus twice the reading's.
        double[] present = [.. flows.Where(flow => !double.IsNaN(flow))];
        double changes = present.Zip(present[1..], (from, to) => Math.Pow(to - from, 2)).DefaultIfEmpty().Average();
        double guess = changes > 0 ? changes / 3 : 1;

        // A start this vague has a thousandth of a reading's weight, and still leaves particles near the first one.
        var model = new Nile
        {
            StartMean = present[0],
            StartVariance = 3000 * guess,
            ReadingVariance = guess,
            DriftVariance = guess,
        };
        return (model, changes > 0 ? FitNoises(model, flows, guess) : null);
    }

    private static FitResult FitNoises(Nile model, double[] flows, double start)
    {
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
                new("ReadingVariance", start, value => model.ReadingVariance = value, min: 0),
                new("DriftVariance", start, value => model.DriftVariance = value, min: 0),
            ]
        );
    }

    // Enough decimals for three digits of a standard deviation, and at least one.
    private static string FormatFor(double stdDev) => $"F{Math.Max(1, 2 - (int)Math.Floor(Math.Log10(stdDev)))}";
}
