using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>
/// An SIR epidemic in whole people, seen through weekly reports. Rates are per week. The values are those that fit the
/// outbreak at Consett in 1948.
/// </summary>
[StateSpaceModel]
public partial class Measles
{
    private const int DaysInWeek = 7;

    /// <summary>Cases are the week's recoveries, of which some are reported.</summary>
    public record struct Town(int Susceptible, int Infected, int Cases);

    public int Population { get; set; } = 38_000;

    /// <summary>β.</summary>
    public double ContactRate { get; set; } = 3.788053;

    /// <summary>μ.</summary>
    public double RecoveryRate { get; set; } = 2;

    /// <summary>ρ.</summary>
    public double ReportedShare { get; set; } = 0.0578516;

    /// <summary>η, at the start.</summary>
    public double SusceptibleShare { get; set; } = 0.5884615;

    /// <summary>The smaller it is, the more the reports scatter.</summary>
    public double ReportSize { get; set; } = 10;

    [Initial]
    public Town Start(Noise noise) => new((int)Math.Round(SusceptibleShare * Population), Infected: 1, Cases: 0);

    [Transition]
    public Town Week(Town town, Noise noise)
    {
        double contacts = ContactRate / Population / DaysInWeek;
        double recovers = 1 - Math.Exp(-RecoveryRate / DaysInWeek);
        town.Cases = 0;
        for (int day = 0; day < DaysInWeek; day++)
        {
            int infections = noise.Binomial(town.Susceptible, 1 - Math.Exp(-contacts * town.Infected));
            int recoveries = noise.Binomial(town.Infected, recovers);
            town.Susceptible -= infections;
            town.Infected += infections - recoveries;
            town.Cases += recoveries;
        }

        return town;
    }

    // A double, so that NaN can stand for a week with no report.
    [Measurement]
    public double Reports(Town town, Noise noise) => noise.NegativeBinomial(ReportedShare * town.Cases, ReportSize);
}

internal static class MeaslesExample
{
    private const int SimulatedWeeks = 42;

    public static void Run(Settings settings)
    {
        var model = new Measles();
        CsvTable? table = settings.ReadInput("column");
        double[] reports = table is null
            ? SimulateOutbreak(model, new Noise(settings.Seed))
            : ReadCounts(table, settings.Columns["column"]);

        var filter = new Measles.ParticleFilter(model, settings.Options(20_000));
        settings.Audit(filter);
        var run = new Recording<Measles.Town>(filter);
        var output = new CsvOutput("reports", "susceptible", "infected", "cases", "cases_std_dev");
        for (int week = 0; week < reports.Length; week++)
        {
            filter.Predict();
            UpdateResult result = filter.UpdateReports(reports[week]);
            if (result.Status == UpdateStatus.Impossible)
            {
                settings.Print($"week {week + 1}: no particle can give {reports[week]} reports, so they are left out");
            }

            run.Add(result, time: week + 1).WithReading(reports[week] / model.ReportedShare, "Cases");
            Measles.Town mean = filter.Mean;
            output.Add(table, week, reports[week], mean.Susceptible, mean.Infected, mean.Cases, filter.StdDev.Cases);
        }

        (double low, double high) = filter.CredibleInterval(filter.IndexOf("Susceptible"));
        settings.Print($"log-likelihood {filter.LogLikelihood:F2}");
        settings.Print($"after {reports.Length} weeks, {low} to {high} people are still susceptible");

        Figure estimate = run.PlotEstimate("Cases").Labelled("Week", "Cases a week");
        settings.Draw(estimate, "Measles cases, and the reports over the share that is reported");
        settings.Write(output);
    }

    /// <summary>Weekly reports. The first case often infects nobody, so it tries until an outbreak takes off.</summary>
    public static double[] SimulateOutbreak(Measles model, Noise noise)
    {
        var reports = new double[SimulatedWeeks];
        while (reports.Sum() < 100)
        {
            Measles.Town town = model.Start(noise);
            for (int week = 0; week < reports.Length; week++)
            {
                town = model.Week(town, noise);
                reports[week] = model.Reports(town, noise);
            }
        }

        return reports;
    }

    private static double[] ReadCounts(CsvTable table, string column)
    {
        double[] reports = table.Numbers(column, mayBeEmpty: true);
        int row = Array.FindIndex(reports, count => count < 0 || count % 1 > 0);
        return row < 0 ? reports : throw table.Fault(row, column, "a count must be a whole number, from 0");
    }
}
