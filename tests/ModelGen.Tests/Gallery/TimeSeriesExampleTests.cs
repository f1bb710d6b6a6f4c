using static ModelGen.Tests.Fits;

namespace ModelGen.Tests;

/// <summary>The figures of statsmodels 0.13.5 to their printed digits, in at most twice its evaluations.</summary>
public class TimeSeriesExampleTests(Xunit.Abstractions.ITestOutputHelper log)
{
    private const double SixthDigit = 5e-7;

    [Fact]
    public void The_sunspots_have_their_exact_likelihood() =>
        Near(-1305.452853, Sunspots.LogLikelihood(new Sunspots.Ekf(new Sunspots()), Sunspots.Series()), SixthDigit);

    [Theory]
    [InlineData(50, 1.45, -0.75, -0.15, 270)]
    [InlineData(50, 0, 0, 0, 1600)]
    [InlineData(0, 0.5, 0, 0, 1)]
    [InlineData(50, 0.99, 0, 0.5, 100)]
    public void The_sunspots_are_fitted(double mean, double ar1, double ar2, double ma, double variance)
    {
        var model = new Sunspots
        {
            Mean = mean,
            Ar1 = ar1,
            Ar2 = ar2,
            Ma = ma,
            Variance = variance,
        };
        FitResult fit = SunspotsExample.FitTo(model, Sunspots.Series());
        log.WriteLine($"{fit.Evaluations} runs: {fit}");
        Near(-1305.138596, fit.LogLikelihood, 2 * SixthDigit);
        Agree(fit, (49.752, 2.790), (1.47074, 0.04974), (-0.75512, 0.04534), (-0.15370, 0.07095), (270.88, 21.79));
        Assert.InRange(fit.Evaluations, 1, 2 * 108);
    }

    [RecordedDataFact]
    public void The_seat_belt_series_is_smoothed_and_forecast_from_a_diffuse_start()
    {
        var filter = new Seatbelts.InformationFilter(new Seatbelts());
        using Smoother<Seatbelts.State> smoother = filter.StartDiffuseSmoothing();
        Near(187.433078, SeatbeltsExample.LogLikelihood(filter, LogDrivers()), SixthDigit);
        (int Month, double Mean, double StdDev)[] levels =
        [
            (0, 7.408416, 0.039747),
            (5, 7.410772, 0.030556),
            (100, 7.362981, 0.030489),
        ];
        foreach ((int month, double mean, double stdDev) in levels)
        {
            Near(mean, smoother.Mean(month).Level, SixthDigit);
            Near(stdDev, smoother.StdDev(month).Level, SixthDigit);
        }

        Near(7.259261, filter.ForecastLogDrivers().Mean, SixthDigit);
        Near(0.081505, filter.ForecastLogDrivers().StdDev, SixthDigit);
        for (int month = 1; month < 12; month++)
        {
            filter.Predict();
        }

        Near(7.470540, filter.ForecastLogDrivers().Mean, SixthDigit);
        Near(0.153461, filter.ForecastLogDrivers().StdDev, SixthDigit);
    }

    [RecordedDataFact]
    public void Every_direction_of_a_trend_and_a_season_has_a_unit_root()
    {
        var filter = new Seatbelts.InformationFilter(new Seatbelts());
        filter.ResetToStationary();
        foreach (double reading in LogDrivers())
        {
            filter.UpdateLogDrivers(reading);
            filter.Predict();
        }

        Near(187.433078, filter.LogLikelihood, SixthDigit);
    }

    [RecordedDataFact]
    public void Two_variances_of_the_seat_belt_series_are_0()
    {
        double[] logs = LogDrivers();
        var published = new Seatbelts
        {
            Reading = 0.003467,
            Level = 0.001002,
            Slope = 0,
            Seasonal = 0,
        };
        double least = SeatbeltsExample.LogLikelihood(new(published), logs);
        Seatbelts[] starts =
        [
            new(),
            new()
            {
                Reading = 0.01,
                Level = 0.01,
                Slope = 0.01,
                Seasonal = 0.01,
            },
        ];
        foreach (FitResult fit in starts.Select(start => SeatbeltsExample.FitTo(start, logs)))
        {
            // statsmodels stops about a unit short in the last of these digits.
            log.WriteLine($"{fit.Evaluations} runs: {fit}");
            Close([0.003467, 0.001002, 0, 0], fit.Estimates.Select(estimate => estimate.Value), 2e-6);
            Assert.InRange(fit.LogLikelihood, least, double.MaxValue);
            Assert.Equal([true, true, false, false], fit.Estimates.Select(estimate => estimate.StandardError > 0));
            Assert.InRange(fit.Evaluations, 1, 2 * 180);
        }
    }

    [RecordedDataFact]
    public void The_factor_model_has_its_exact_likelihood_and_reaches_the_higher_peak()
    {
        var model = new Macro();
        Macro.Series[] quarters = MacroExample.Read(Series("macro.csv", Macro.Names));
        Near(-1391.755828, Macro.LogLikelihood(new Macro.Ekf(model), quarters), SixthDigit);

        FitResult fit = MacroExample.FitTo(model, quarters);
        log.WriteLine($"{fit.Evaluations} runs: {fit}");

        // statsmodels stops 2e-6 below the top.
        Assert.InRange(fit.LogLikelihood, -1069.577030, -1069.577025);
        Assert.InRange(fit.Evaluations, 1, 2 * 1638);
    }

    private static CsvTable Series(string file, params string[] columns) =>
        CsvTable.Read(Path.Combine(RecordedDataFactAttribute.Folder("series"), file), columns);

    private static double[] LogDrivers() =>
        Array.ConvertAll(Series("seatbelts.csv", "drivers").Numbers("drivers"), Math.Log);
}
