using static ModelGen.Tests.Fits;

namespace ModelGen.Tests;

/// <summary>Real series: the optimum of statsmodels 0.13.5, in at most twice its evaluations.</summary>
public class RecordedFitTests
{
    [Theory]
    [InlineData(5000, 5000)]
    [InlineData(1, 1)]
    [InlineData(1e12, 1e-6)]
    public void The_Nile_is_fitted_from_any_start(double reading, double drift)
    {
        double[] flows = NileExample.Data.Numbers("volume");
        double LogLikelihood(double[] x)
        {
            var filter = new Nile.Ekf(new Nile { ReadingVariance = x[0], DriftVariance = x[1] });
            return FilteringExampleTests.RunNile(filter, flows).LogLikelihood;
        }

        FitResult fit = Of(LogLikelihood, Positive(reading), Positive(drift));
        Near(15099.7, fit.Estimates[0].Value, 0.05);
        Near(1468.5, fit.Estimates[1].Value, 0.05);

        // The allowance for the sunspots, 216 for five parameters, scaled to two.
        Assert.InRange(fit.Evaluations, 1, 86);
    }

    [RecordedDataFact]
    public void Two_variances_of_the_seat_belt_series_are_0()
    {
        double[] readings = [.. Series("seatbelts.csv", "drivers").Select(drivers => Math.Log(drivers))];
        var model = new SeasonalTrend();
        var filter = new SeasonalTrend.InformationFilter(model);
        double LogLikelihood(double[] x)
        {
            (model.Reading, model.Level, model.Slope, model.Seasonal) = (x[0], x[1], x[2], x[3]);
            filter.ResetToNoInformation();
            foreach (double reading in readings)
            {
                filter.UpdateSee(reading);
                filter.Predict();
            }

            return filter.LogLikelihood;
        }

        double[] given = [0.0035, 0.001, 1e-6, 1e-5];
        Near(187.433078, LogLikelihood(given), 1e-6);
        foreach (double[] start in (double[][])[given, [0.01, 0.01, 0.01, 0.01]])
        {
            FitResult fit = Of(LogLikelihood, [.. start.Select(Positive)]);

            // statsmodels stops about a unit short in the last of these digits.
            Close([0.003467, 0.001002, 0, 0], fit.Estimates.Select(estimate => estimate.Value), 2e-6);
            Assert.InRange(fit.LogLikelihood, LogLikelihood([0.003467, 0.001002, 0, 0]), double.MaxValue);
            Assert.Equal([true, true, false, false], fit.Estimates.Select(estimate => estimate.StandardError > 0));
            Assert.InRange(fit.Evaluations, 1, 2 * 180);
        }
    }

    [RecordedDataFact]
    public void Hamiltons_recessions_are_found_from_a_neutral_start()
    {
        double[] growth = Series("gnp.csv", "growth");
        FitResult fit = Of(
            x => SwitchingAutoregression(growth, x),
            [(0.5, 0, 1), (0.5, 0, 1), Free(0), Free(1), Positive(1), Free(0), Free(0), Free(0), Free(0)]
        );

        Assert.True(fit.Converged, fit.ToString());
        Near(-181.263394, fit.LogLikelihood, 1e-6);
        double[] expected =
        [
            0.754673,
            0.095915,
            -0.358811,
            1.163516,
            Math.Exp(-0.262658),
            0.013486,
            -0.057521,
            -0.246983,
            -0.212923,
        ];
        Assert.All(expected.Zip(fit.Estimates), pair =>
            Near(pair.First, pair.Second.Value, Accuracy * pair.Second.StandardError)
        );
        Assert.InRange(fit.Evaluations, 1, 2 * 1341);
    }

    private static double[] Series(string file, string column) =>
        CsvTable.Read(Path.Combine(RecordedDataFactAttribute.Folder("series"), file), column).Numbers(column);

    /// <summary>
    /// Hamilton's filter. The parameters are the chances of a recession after each regime, their means, σ, and four
    /// coefficients. Bit k of a history is the regime k quarters ago, and 0 is recession.
    /// </summary>
    private static double SwitchingAutoregression(double[] growth, double[] x)
    {
        int[] histories = [.. Enumerable.Range(0, 32)];
        int Regime(int history, int lag) => (history >> lag) & 1;
        double Chance(int from, int to) => to == 0 ? x[from] : 1 - x[from];
        double Stationary(int history)
        {
            double recession = x[1] / (1 - x[0] + x[1]);
            double chance = Regime(history, 4) == 0 ? recession : 1 - recession;
            for (int lag = 4; lag > 0; lag--)
            {
                chance *= Chance(Regime(history, lag), Regime(history, lag - 1));
            }

            return chance;
        }

        double[] weights = [.. histories.Select(Stationary)];
        double logLikelihood = 0;
        for (int t = 4; t < growth.Length; t++)
        {
            var next = new double[32];
            foreach (int history in histories)
            {
                double Departure(int lag) => growth[t - lag] - x[2 + Regime(history, lag)];
                double expected = x[5] * Departure(1) + x[6] * Departure(2) + x[7] * Departure(3) + x[8] * Departure(4);
                double joint = weights[history] * Math.Exp(LogDensity.Normal(Departure(0), expected, x[4]));
                next[2 * history % 32] += joint * Chance(Regime(history, 0), 0);
                next[2 * history % 32 + 1] += joint * Chance(Regime(history, 0), 1);
            }

            double total = next.Sum();
            logLikelihood += Math.Log(total);
            weights = [.. next.Select(weight => weight / total)];
        }

        return logLikelihood;
    }
}

/// <summary>A level with a slope, and monthly effects that sum to noise. The parameters are variances.</summary>
[StateSpaceModel(Filters.Information)]
public partial class SeasonalTrend
{
    [System.Runtime.CompilerServices.InlineArray(11)]
    public struct Months
    {
        private double first;
    }

    public record struct State(double Level, double Slope, Months Effects);

    public double Reading { get; set; } = 1;
    public double Level { get; set; } = 1;
    public double Slope { get; set; } = 1;
    public double Seasonal { get; set; } = 1;

    [Initial]
    public State Start(Noise n)
    {
        Months effects = default;
        for (int i = 0; i < 11; i++)
        {
            effects[i] = n.Normal(0, 1);
        }

        return new(n.Normal(0, 1), n.Normal(0, 1), effects);
    }

    [Transition]
    public State Move(State s, Noise n)
    {
        Months before = s.Effects;
        Months effects = default;
        double sum = before[10];
        for (int i = 0; i < 10; i++)
        {
            effects[i + 1] = before[i];
            sum += before[i];
        }

        effects[0] = n.Normal(-sum, Math.Sqrt(Seasonal));
        return new(n.Normal(s.Level + s.Slope, Math.Sqrt(Level)), n.Normal(s.Slope, Math.Sqrt(Slope)), effects);
    }

    [Measurement]
    public double See(State s, Noise n)
    {
        Months effects = s.Effects;
        return n.Normal(s.Level + effects[0], Math.Sqrt(Reading));
    }
}
