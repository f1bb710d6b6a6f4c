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

    private double LogLikelihood() => Sample.Sum(x => LogDensity.Normal(x, mean, stdDev));

    private sealed class Listener(Action<FitProgress> listen) : IProgress<FitProgress>
    {
        public void Report(FitProgress value) => listen(value);
    }
}
