using static ModelGen.Tests.Fits;

namespace ModelGen.Tests;

/// <summary>Fits in any units and from any start, against the textbook's estimates.</summary>
public class FitScaleTests
{
    private static readonly double[] Errors = [.. Enumerable.Range(0, 100).Select(k => Math.Sin(k * k + 1))];
    private static readonly double Centre = Errors.Average();
    private static readonly double Spread = Math.Sqrt(Variance(Errors) * 0.99);

    [Theory]
    [InlineData(1, 0.5, 0, 1)]
    [InlineData(1e3, 500, 0, 1e3)]
    [InlineData(1e-8, 0.5e-8, 0, 1e-8)]
    [InlineData(1e-9, 0, 1e9, 1e9)]
    [InlineData(1e9, 0, 1e-9, 1e-9)]
    [InlineData(1e-9, 0, 0, 0)]
    [InlineData(1e9, 0, 0, 0)]
    [InlineData(1, 1.7e9, 0, 1)]
    [InlineData(1, 1.7e9, 1.7e9, 1)]
    [InlineData(0.01, -1.7e9, 1, 1)]
    public void A_normal_sample_is_fitted_in_any_units(double unit, double offset, double mean, double stdDev)
    {
        FitResult fit = Of(x => Normal(offset, unit, x[0], x[1]), Free(mean), Positive(stdDev));
        Agree(fit, (offset + unit * Centre, unit * Spread / 10), (unit * Spread, unit * Spread / Math.Sqrt(200)));
    }

    [Theory]
    [InlineData(0, 1e-9)]
    [InlineData(0, 1e9)]
    [InlineData(1, 1e-9)]
    [InlineData(1, 1e9)]
    public void A_peak_at_exactly_0_has_its_standard_error(double start, double width) =>
        Agree(
            Of(x => -Math.Log(Math.Cosh(x[0] / width)) - Math.Pow(x[0] / width, 4) / 100, Free(start * width)),
            (0, width)
        );

    [Theory]
    [InlineData(1e9)]
    [InlineData(-1e9)]
    public void A_constant_in_the_log_likelihood_changes_nothing(double constant)
    {
        FitResult fit = Of(x => constant + Normal(0, 1, x[0], x[1]), Free(1), Positive(1));
        Agree(fit, (Centre, Spread / 10), (Spread, Spread / Math.Sqrt(200)));
    }

    [Theory]
    [InlineData(2000, -1000, 0.5)]
    [InlineData(2000, 0, 0)]
    [InlineData(1e6, 0, 0)]
    [InlineData(1.7e9, 0, 0)]
    public void A_line_is_fitted_far_from_its_intercept(double origin, double intercept, double slope)
    {
        // Least squares about the middle of 20 points, whose squared distances from it sum to 665.
        int[] points = [.. Enumerable.Range(0, 20)];
        double Reading(int k) => 3 + 0.5 * k + Errors[k];
        double level = points.Average(Reading);
        double rise = points.Sum(k => (k - 9.5) * Reading(k)) / 665;
        double spread = Math.Sqrt(points.Average(k => Math.Pow(Reading(k) - level - rise * (k - 9.5), 2)));
        double middle = origin + 9.5;

        double Line(double[] x) => points.Sum(k => LogDensity.Normal(Reading(k), x[0] + x[1] * (origin + k), x[2]));
        Agree(
            Of(Line, Free(intercept), Free(slope), Positive(1)),
            (level - rise * middle, spread * Math.Sqrt(0.05 + middle * middle / 665)),
            (rise, spread / Math.Sqrt(665)),
            (spread, spread / Math.Sqrt(40))
        );
    }

    [Fact]
    public void Rescaling_the_data_or_a_parameter_rescales_the_answer_and_changes_nothing_else()
    {
        var noise = new Noise(1);
        double Factor(double orders) => Math.Pow(10, noise.Uniform(-orders, orders));
        for (int trial = 0; trial < 200; trial++)
        {
            // The parameters are a mean, a variance, and a second variance that would rather be negative.
            double unit = Factor(9);
            double[] units = [Factor(9), Factor(9), Factor(9)];
            double Scaled(double[] x) =>
                Normal(0, unit, unit * x[0] / units[0], unit * Math.Sqrt(x[1] / units[1] + x[2] / units[2]))
                - x[2] / units[2];

            double meanStart = (trial % 3 - 1) * Factor(4) * units[0];
            FitResult fit = Of(Scaled, Free(meanStart), Positive(Factor(4) * units[1]), Positive(Factor(4) * units[2]));

            double variance = Spread * Spread;
            Assert.StartsWith("The maximum is at a bound of 'x2';", fit.Problem);
            Near(0, fit.Estimates[2].Value / units[2], 1e-8);
            Near(-50 * Math.Log(Math.Tau * Math.E * variance * unit * unit), fit.LogLikelihood, 1e-7);
            Agree(
                fit with
                {
                    Estimates = [.. fit.Estimates.Take(2)],
                    Problem = null,
                },
                (units[0] * Centre, units[0] * Spread / 10),
                (units[1] * variance, units[1] * variance / Math.Sqrt(50))
            );
        }
    }

    private static double Normal(double offset, double unit, double mean, double stdDev) =>
        Errors.Sum(error => LogDensity.Normal(offset + unit * error, mean, stdDev));
}
