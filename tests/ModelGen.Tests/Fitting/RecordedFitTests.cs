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
