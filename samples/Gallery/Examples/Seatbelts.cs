using System.Runtime.CompilerServices;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A level with a slope, and twelve monthly effects that sum to noise. The parameters are variances.</summary>
[StateSpaceModel(Filters.Information)]
public partial class Seatbelts
{
    /// <summary>This month's effect, and the ten before it.</summary>
    [InlineArray(11)]
    public struct Months
    {
        private double first;
    }

    public record struct State(double Level, double Slope, Months Effects);

    public double Reading { get; set; } = 0.0035;

    public double Level { get; set; } = 0.001;

    public double Slope { get; set; } = 1e-6;

    public double Seasonal { get; set; } = 1e-5;

    // Only the simulation starts here. The filter starts with no information.
    [Initial]
    public State Start(Noise noise)
    {
        Months effects = default;
        for (int i = 0; i < 11; i++)
        {
            effects[i] = noise.Normal(0, 0.1);
        }

        return new(noise.Normal(7.4, 0.1), 0, effects);
    }

    [Transition]
    public State Move(State s, Noise noise)
    {
        Months before = s.Effects;
        Months effects = default;
        double sum = before[10];
        for (int i = 0; i < 10; i++)
        {
            effects[i + 1] = before[i];
            sum += before[i];
        }

        effects[0] = noise.Normal(-sum, Math.Sqrt(Seasonal));
        double level = noise.Normal(s.Level + s.Slope, Math.Sqrt(Level));
        return new(level, noise.Normal(s.Slope, Math.Sqrt(Slope)), effects);
    }

    [Measurement]
    public double LogDrivers(State s, Noise noise) => noise.Normal(s.Level + s.Effects[0], Math.Sqrt(Reading));
}

internal static class SeatbeltsExample
{
    private const int SimulatedMonths = 192;
    private const int MonthsAhead = 24;

    // Thirteen readings fix the state, and the variances need some more.
    private const int FewestReadings = 24;

    public static void Run(Settings settings)
    {
        var model = new Seatbelts();
        CsvTable? table = settings.ReadInput("column");
        double[] logs = table is null
            ? Statistics.Simulate(SimulatedMonths, settings.Seed, model.Start, model.Move, model.LogDrivers)
            : ReadLogs(table, settings.Columns["column"]);
        settings.Print($"{FitTo(model, logs)}");

        var filter = new Seatbelts.InformationFilter(model);
        settings.Audit(filter);
        using Smoother<Seatbelts.State> smoother = filter.StartDiffuseSmoothing();
        LogLikelihood(filter, logs);
        if (!filter.HasEstimate)
        {
            throw new InvalidDataException("The season cannot be estimated: some month of the year is never read.");
        }

        var level = new (double Mean, double StdDev)[logs.Length];
        var output = new CsvOutput("log_reading", "level", "std_dev", "season");
        for (int k = 0; k < logs.Length; k++)
        {
            level[k] = (smoother.Mean(k).Level, smoother.StdDev(k).Level);
            output.Add(table, k, logs[k], level[k].Mean, level[k].StdDev, smoother.Mean(k).Effects[0]);
        }

        var ahead = new (double Mean, double StdDev)[MonthsAhead];
        for (int k = 0; k < MonthsAhead; k++)
        {
            (ahead[k].Mean, ahead[k].StdDev) = filter.ForecastLogDrivers();
            filter.Predict();
        }

        settings.Print($"next month's logarithm: {ahead[0].Mean:F4} ± {ahead[0].StdDev:F4}");
        Figure figure = new Figure("Month", "Logarithm of the reading")
            .AddPoints("readings", Statistics.Counting(1, logs.Length), logs)
            .AddEstimate("smoothed level", Statistics.Counting(1, logs.Length), level)
            .AddEstimate("forecast", Statistics.Counting(logs.Length + 1, MonthsAhead), ahead);
        settings.Draw(figure, "A monthly series, as a trend and a season");
        settings.Write(output);
    }

    /// <summary>Runs a filter over a series, and leaves it at the month after the last.</summary>
    public static double LogLikelihood(Seatbelts.InformationFilter filter, double[] logs)
    {
        filter.ResetToNoInformation();
        foreach (double log in logs)
        {
            filter.UpdateLogDrivers(log);
            filter.Predict();
        }

        return filter.LogLikelihood;
    }

    public static FitResult FitTo(Seatbelts model, double[] logs)
    {
        var filter = new Seatbelts.InformationFilter(model);
        return Fit.MaximumLikelihood(
            () => LogLikelihood(filter, logs),
            [
                new("Reading", model.Reading, value => model.Reading = value, min: 0),
                new("Level", model.Level, value => model.Level = value, min: 0),
                new("Slope", model.Slope, value => model.Slope = value, min: 0),
                new("Seasonal", model.Seasonal, value => model.Seasonal = value, min: 0),
            ]
        );
    }

    private static double[] ReadLogs(CsvTable table, string column)
    {
        double[] readings = table.Numbers(column, mayBeEmpty: true);
        if (Array.FindIndex(readings, reading => reading <= 0) is int row and >= 0)
        {
            throw table.Fault(row, column, "a reading must be above 0 to have a logarithm");
        }

        return readings.Count(double.IsFinite) >= FewestReadings
            ? Array.ConvertAll(readings, Math.Log)
            : throw table.Fault(0, column, $"a trend and a season need at least {FewestReadings} readings");
    }
}
