using ModelGen.Fitting;
using Range = (double Start, double Min, double Max);

namespace ModelGen.Tests;

/// <summary>Posteriors of a function of an array and a seed, whose parameters are called x0, x1 and so on.</summary>
internal static class Posteriors
{
    /// <summary>Samples, and checks that every call was counted and that the model is left at the means.</summary>
    public static PosteriorResult Of(
        Func<double[], long, double> logPosterior,
        PosteriorOptions options,
        params Range[] ranges
    )
    {
        var values = new double[ranges.Length];
        int calls = 0;
        double Counted(long seed)
        {
            calls++;
            return logPosterior(values, seed);
        }

        FitParameter Parameter(Range range, int i) =>
            new($"x{i}", range.Start, x => values[i] = x, range.Min, range.Max);
        PosteriorResult posterior = Fit.Posterior(Counted, [.. ranges.Select(Parameter)], options);
        Assert.Equal(calls, posterior.Evaluations);
        if (posterior.Converged)
        {
            Assert.Equal(values, posterior.Estimates.Select(estimate => estimate.Mean));
        }

        return posterior;
    }

    public static PosteriorResult Of(Func<double[], long, double> logPosterior, params Range[] ranges) =>
        Of(logPosterior, new PosteriorOptions { Seed = 1 }, ranges);

    /// <summary>The log of an unbiased estimate of 1, whose standard deviation is given.</summary>
    public static double Blur(long seed, double noise) => new Noise(seed).Normal(-noise * noise / 2, noise);

    public static void Agree(PosteriorResult posterior, params (double Mean, double StdDev)[] expected)
    {
        Assert.True(posterior.Converged, posterior.ToString());
        Assert.Equal(expected.Length, posterior.Estimates.Count);
        foreach (((double mean, double stdDev), PosteriorEstimate estimate) in expected.Zip(posterior.Estimates))
        {
            Near(mean, estimate.Mean, Sigmas * stdDev / Math.Sqrt(estimate.EffectiveSampleSize), estimate.Name);

            // The variance is the mean of the squared deviations, and the means of long batches are independent.
            IEnumerable<double> squares = estimate.Draws.Select(draw => Math.Pow((draw - mean) / stdDev, 2));
            IEnumerable<double> batches = squares.Chunk(estimate.Draws.Count / 40).Select(batch => batch.Average());
            MeanIs(1, batches, $"the variance of {estimate.Name}");
            Close(1, Math.Sqrt(Variance(estimate.Draws)) / estimate.StdDev, 1e-6);
        }
    }
}
