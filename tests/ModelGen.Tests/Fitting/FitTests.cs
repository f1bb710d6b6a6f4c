namespace ModelGen.Tests;

public class FitTests
{
    private static readonly double[] Sample = [.. new Noise(1) is var noise ? Seeds(200, _ => noise.Normal(3, 2)) : []];

    private double mean = 1;
    private double stdDev = 1;

    [Fact]
    public void Nile_matches_statsmodels()
    {
        FitResult result = NileExample.FitNoises(NileExample.Data.Numbers("volume"));
        Assert.True(result.Converged, result.ToString());
        Near(15099.7, result.Estimates[0].Value, 0.05);
        Near(1468.5, result.Estimates[1].Value, 0.05);
    }

    [Theory]
    [InlineData(double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData(-10, 10)]
    [InlineData(double.NegativeInfinity, 50)]
    public void A_normal_sample_has_the_textbook_estimates_and_standard_errors(double min, double max)
    {
        var reports = new List<FitProgress>();
        FitResult result = Fit.MaximumLikelihood(
            LogLikelihood,
            [new("mean", 1, x => mean = x, min, max), new("stdDev", 1, x => stdDev = x, min: 0)],
            progress: new Listener(reports.Add)
        );
        double spread = Math.Sqrt(Variance(Sample) * 199 / 200);
        Close([Sample.Average(), spread], [mean, stdDev], 1e-6);
        Close(
            [spread / Math.Sqrt(200), spread / Math.Sqrt(400)],
            result.Estimates.Select(estimate => estimate.StandardError),
            1e-4
        );
        Close(result.LogLikelihood, reports[^1].LogLikelihood);
    }

    [Fact]
    public void A_fit_that_does_not_converge_says_why()
    {
        string? Problem(int? limit, params FitParameter[] parameters) =>
            Fit.MaximumLikelihood(LogLikelihood, parameters, limit).Problem;
        double a = 0,
            b = 0;
        Assert.Contains("still going", Problem(5, new FitParameter("mean", 100, x => mean = x)));
        Assert.Contains("'mean'", Problem(null, new FitParameter("mean", 0, x => mean = x, max: 1)));
        Assert.Contains("'idle'", Problem(null, new("mean", 0, x => mean = x), new("idle", 1, _ => { })));
        Assert.Contains(
            "'b'",
            Problem(null, new("a", 1, x => mean = (a = x) + b), new("b", 1, x => mean = a + (b = x)))
        );
    }

    [Fact]
    public void Cancelling_puts_the_model_back_at_its_start()
    {
        using var source = new CancellationTokenSource();
        var listener = new Listener(progress => (progress.Evaluations > 5 ? source : null)?.Cancel());
        Assert.Throws<OperationCanceledException>(() =>
            Fit.MaximumLikelihood(
                LogLikelihood,
                [new("mean", -7, x => mean = x)],
                progress: listener,
                cancellationToken: source.Token
            )
        );
        Assert.Equal(-7, mean);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(0, 1)]
    [InlineData(1e9, -1e9)]
    public void A_parameter_at_a_bound_leaves_the_others_their_standard_errors(double startA, double startB)
    {
        FitResult fit = Fits.Of(x => -x[0] - 0.5 * Math.Pow(x[1] - 2, 2), (startA, 0, Fits.None), Fits.Free(startB));
        Close([0, 2, 1], [fit.Estimates[0].Value, fit.Estimates[1].Value, fit.Estimates[1].StandardError], 1e-6);
        Assert.True(double.IsNaN(fit.Estimates[0].StandardError));
        Assert.Contains("at a bound of 'x0'", fit.Problem);
        Assert.Matches(@"x0 +\S+ +- +- +-\s+x1 +2\.000+ +1\.000+ ", fit.ToString());
    }

    [Fact]
    public void A_bound_is_never_tried_unless_it_is_the_start()
    {
        double Strict(double[] x) => x[0] is > 0 and < 1 ? x[0] : throw new InvalidOperationException();
        Near(1, Fits.Of(Strict, (0.5, 0, 1)).LogLikelihood, 1e-8);
        Assert.Throws<ArgumentOutOfRangeException>("start", () => new FitParameter("a", -1, _ => { }, min: 0));
    }

    [Fact]
    public void A_correlated_parameter_leaves_its_bound_with_the_others()
    {
        // The ridge x0 = x1 is a thousand times as long as it is wide.
        double Ridge(double[] x) => -0.5 * Math.Pow(1000 * (x[0] - x[1]), 2) - 0.5 * Math.Pow(x[1] - 0.5, 2);
        FitResult fit = Fits.Of(Ridge, (0, 0, Fits.None), Fits.Free(0));
        Fits.Agree(fit, (0.5, 1), (0.5, 1));
    }

    [Theory]
    [InlineData("sum")]
    [InlineData("product")]
    [InlineData("first")]
    public void Undetermined_parameters_leave_the_others_their_standard_errors(string kind)
    {
        double Mean(double[] x) =>
            kind switch
            {
                "sum" => x[0] + x[1],
                "product" => x[0] * x[1],
                _ => x[0],
            };

        double Normal(double[] x) => Sample.Sum(value => LogDensity.Normal(value, Mean(x), x[2]));
        FitResult fit = Fits.Of(Normal, Fits.Free(1), Fits.Free(2), Fits.Positive(1));
        double spread = Math.Sqrt(Variance(Sample) * 199 / 200);
        Assert.Contains(kind == "first" ? "determine 'x1':" : "determine 'x0', 'x1':", fit.Problem);
        Near(spread / 20, fit.Estimates[2].StandardError, Fits.Accuracy * spread / 20);
    }

    [Fact]
    public void The_search_passes_over_points_where_the_model_fails()
    {
        int failures = 0;
        double Patchy(double[] x)
        {
            failures += x[0] is > 3.1 or < 0.95 ? 1 : 0;
            return x[0] switch
            {
                > 3.1 => throw new FilterException("Too large."),
                < 0.95 => double.NaN,
                _ => -0.5 * Math.Pow(x[0] - 3, 2),
            };
        }

        Fits.Agree(Fits.Of(Patchy, Fits.Free(1)), (3, 1));
        Assert.NotEqual(0, failures);
        Assert.Throws<FilterException>(() => Fits.Of(Patchy, Fits.Free(4)));
    }

    private double LogLikelihood() => Sample.Sum(x => LogDensity.Normal(x, mean, stdDev));

    private sealed class Listener(Action<FitProgress> listen) : IProgress<FitProgress>
    {
        public void Report(FitProgress value) => listen(value);
    }
}
