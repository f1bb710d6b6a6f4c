using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>An ARMA(2, 1) about a mean, which is read with no noise.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Sunspots
{
    /// <summary>This year's departure from the mean, and what the past adds to next year's.</summary>
    public record struct State(double Now, double Carried);

    public double Mean { get; set; } = 50;

    public double Ar1 { get; set; } = 1.45;

    public double Ar2 { get; set; } = -0.75;

    public double Ma { get; set; } = -0.15;

    public double Variance { get; set; } = 270;

    // ResetToStationary gives the real start.
    [Initial]
    public State Start(Noise noise) => default;

    [Transition]
    public State Move(State s, Noise noise)
    {
        double shock = noise.Normal(0, Math.Sqrt(Variance));
        return new(Ar1 * s.Now + s.Carried + shock, Ar2 * s.Now + Ma * shock);
    }

    [Measurement]
    public double Activity(State s, Noise noise) => Mean + s.Now;

    /// <summary>Runs a filter over a series, and leaves it at the last year.</summary>
    public static double LogLikelihood(Ekf filter, double[] series)
    {
        filter.ResetToStationary();
        foreach (double activity in series)
        {
            filter.Predict();
            filter.UpdateActivity(activity);
        }

        return filter.LogLikelihood;
    }

    /// <summary>The yearly sunspot number from 1700 to 2008, as shipped by statsmodels. Public domain.</summary>
    public static double[] Series() =>
        CsvTable
            .Read(typeof(Sunspots).Assembly.GetManifestResourceStream("sunspots.csv")!, "sunspots.csv", "activity")
            .Numbers("activity");
}

internal static class SunspotsExample
{
    private const int FirstYear = 1700;
    private const int YearsShown = 80;
    private const int YearsAhead = 25;

    public static void Run(Settings settings)
    {
        double[] series = Sunspots.Series();
        var model = new Sunspots();
        var filter = new Sunspots.Ekf(model);
        settings.Print($"{FitTo(model, series)}");

        settings.Audit(filter);
        Sunspots.LogLikelihood(filter, series);
        var ahead = new (double Mean, double StdDev)[YearsAhead];
        for (int k = 0; k < YearsAhead; k++)
        {
            filter.Predict();
            (ahead[k].Mean, ahead[k].StdDev) = filter.ForecastActivity();
        }

        int next = FirstYear + series.Length;
        settings.Print($"forecast for {next}: {ahead[0].Mean:F1} ± {ahead[0].StdDev:F1}");
        Figure figure = new Figure("Year", "Sunspot number")
            .AddLine("recorded", Statistics.Counting(next - YearsShown, YearsShown), series[^YearsShown..])
            .AddEstimate("forecast", Statistics.Counting(next, YearsAhead), ahead);
        settings.Draw(figure, "Sunspots, and the forecast of an ARMA(2, 1)");
    }

    /// <summary>The coefficients need no bounds: a point with no stationary distribution is passed over.</summary>
    public static FitResult FitTo(Sunspots model, double[] series)
    {
        var filter = new Sunspots.Ekf(model);
        return Fit.MaximumLikelihood(
            () => Sunspots.LogLikelihood(filter, series),
            [
                new("Mean", model.Mean, value => model.Mean = value),
                new("Ar1", model.Ar1, value => model.Ar1 = value),
                new("Ar2", model.Ar2, value => model.Ar2 = value),
                new("Ma", model.Ma, value => model.Ma = value, min: -1, max: 1),
                new("Variance", model.Variance, value => model.Variance = value, min: 0),
            ]
        );
    }
}
