using System.Globalization;

namespace ModelGen.Tests;

public class FitTableTests
{
    [Fact]
    public void A_fit_prints_as_an_aligned_table_in_any_culture()
    {
        FitEstimate[] estimates =
        [
            new("Mean", 49.752, 2.79),
            new("Ar1", -0.75512, 0.04534),
            new("Variance", 0, double.NaN),
        ];
        var fit = new FitResult(estimates, -1305.138596, 108, "The maximum is at a bound.");
        const string Expected = """
            Parameter  Estimate  Std. error      2.5%     97.5%
            Mean       49.752       2.790    44.284    55.220
            Ar1        -0.75512     0.04534  -0.84398  -0.66626
            Variance    0           -         -         -
            Log-likelihood -1305.1386, AIC 2616.2772, after 108 runs
            Not converged: The maximum is at a bound.
            """;

        CultureInfo former = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        try
        {
            Assert.Equal(Expected.ReplaceLineEndings(), fit.ToString());
        }
        finally
        {
            CultureInfo.CurrentCulture = former;
        }
    }

    [Theory]
    [InlineData(1_700_000_000.1234, 0.01, "1700000000.12340")]
    [InlineData(1.234567e-12, 1e-14, "1.23457e-12")]
    [InlineData(1.234567e20, 2e19, "1.2346e+20")]
    public void An_estimate_has_the_digits_that_its_error_calls_for(double value, double error, string expected) =>
        Assert.Contains($" {expected} ", new FitResult([new("x", value, error)], 0, 1, null).ToString());
}
