using System.Runtime.CompilerServices;
using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>Five standardised series that load on one AR(2) factor, each with an AR(1) error of its own.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Macro
{
    public const int Count = 5;

    [InlineArray(Count)]
    public struct Series
    {
        private double first;
    }

    public record struct State(double Factor, double FactorBefore, Series Errors);

    public static string[] Names { get; } = ["gdp", "consumption", "investment", "income", "unemployment"];

    public double[] Loadings { get; } = [0.5, 0.5, 0.5, 0.5, 0.5];

    public double[] Variances { get; } = [0.5, 0.5, 0.5, 0.5, 0.5];

    public double[] FactorAr { get; } = [0.3, 0.1];

    public double[] ErrorAr { get; } = [0.1, 0.1, 0.1, 0.1, 0.1];

    // ResetToStationary gives the real start.
    [Initial]
    public State Start(Noise noise) => default;

    [Transition]
    public State Move(State s, Noise noise)
    {
        Series errors = s.Errors;
        for (int i = 0; i < Count; i++)
        {
            errors[i] = noise.Normal(ErrorAr[i] * errors[i], Math.Sqrt(Variances[i]));
        }

        return new(noise.Normal(FactorAr[0] * s.Factor + FactorAr[1] * s.FactorBefore, 1), s.Factor, errors);
    }

    [Measurement]
    public Series Growth(State s, Noise noise)
    {
        Series growth = s.Errors;
        for (int i = 0; i < Count; i++)
        {
            growth[i] += Loadings[i] * s.Factor;
        }

        return growth;
    }

    /// <summary>Runs a filter over the quarters, in which NaN is a gap.</summary>
    public static double LogLikelihood(Ekf filter, Series[] quarters)
    {
        filter.ResetToStationary();
        foreach (Series quarter in quarters)
        {
            filter.UpdateGrowth(quarter);
            filter.Predict();
        }

        return filter.LogLikelihood;
    }
}

internal static class MacroExample
{
    private const int SimulatedQuarters = 200;
    private const int FewestReadings = 20;

    public static void Run(Settings settings)
    {
        var model = new Macro();
        CsvTable? table = settings.ReadInputWith(Macro.Names);
        Macro.Series[] quarters = table is null
            ? Statistics.Simulate(SimulatedQuarters, settings.Seed, model.Start, model.Move, model.Growth)
            : Read(table);
        settings.Print($"{FitTo(model, quarters)}");

        var filter = new Macro.Ekf(model);
        settings.Audit(filter);
        using Smoother<Macro.State> smoother = filter.StartSmoothing();
        Macro.LogLikelihood(filter, quarters);

        var factor = new (double Mean, double StdDev)[quarters.Length];
        var output = new CsvOutput("factor", "std_dev");
        for (int k = 0; k < quarters.Length; k++)
        {
            factor[k] = (smoother.Mean(k).Factor, smoother.StdDev(k).Factor);
            output.Add(table, k, factor[k].Mean, factor[k].StdDev);
        }

        Figure figure = new Figure("Quarter", "Factor, in units of its shocks");
        figure.AddEstimate("smoothed factor", Statistics.Counting(1, quarters.Length), factor);
        settings.Draw(figure, "The factor that five series have in common");
        settings.Write(output);
    }

    public static Macro.Series[] Read(CsvTable table)
    {
        var quarters = new Macro.Series[table.Count];
        foreach ((int i, string name) in Macro.Names.Index())
        {
            double[] column = table.Numbers(name, mayBeEmpty: true);
            if (column.Count(double.IsFinite) < FewestReadings)
            {
                throw table.Fault(0, name, $"the fit needs at least {FewestReadings} readings of each series");
            }

            foreach ((int k, double growth) in column.Index())
            {
                quarters[k][i] = growth;
            }
        }

        return quarters;
    }

    public static FitResult FitTo(Macro model, Macro.Series[] quarters)
    {
        static IEnumerable<FitParameter> Each(string what, string[] names, double[] values, double min, double max) =>
            names.Select((name, i) => new FitParameter($"{what} {name}", values[i], x => values[i] = x, min, max));

        const double Any = double.PositiveInfinity;
        var filter = new Macro.Ekf(model);
        return Fit.MaximumLikelihood(
            () => Macro.LogLikelihood(filter, quarters),
            [
                .. Each("loading of", Macro.Names, model.Loadings, -Any, Any),
                .. Each("variance of", Macro.Names, model.Variances, 0, Any),
                .. Each("factor's AR", ["1", "2"], model.FactorAr, -Any, Any),
                .. Each("error AR of", Macro.Names, model.ErrorAr, -1, 1),
            ]
        );
    }
}
