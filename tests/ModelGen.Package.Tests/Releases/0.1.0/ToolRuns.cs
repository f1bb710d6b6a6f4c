using ModelGen;
using static Pinned.Report;

namespace Pinned;

internal static class ToolRuns
{
    public static void All()
    {
        Fitting();
        Simulation();
        Densities();
        Resamplers();
        Sampled("importance", Importance);
        Exact("filters", (int)Filters.None, new StateSpaceModelAttribute(Filters.Ukf).Filters);
    }

    private static void Fitting()
    {
        var cart = new Cart(jolts: 0.4);
        var filter = new Cart.Ekf(cart);
        double LogLikelihood()
        {
            filter.Reset();
            for (int step = 0; step < 40; step++)
            {
                filter.Predict(0.2);
                filter.UpdateMarker(step + 2 * Math.Sin(step * step));
            }

            return filter.LogLikelihood;
        }

        FitParameter[] parameters = [new("SensorError", start: 1, value => cart.SensorError = value, min: 0, max: 100)];
        FitResult fit = Fit.MaximumLikelihood(
            LogLikelihood,
            parameters,
            maxEvaluations: 1000,
            progress: new Progress<FitProgress>(),
            cancellationToken: CancellationToken.None
        );

        // A better search may stop at other digits of the same maximum.
        (string name, double estimate, double standardError) = fit.Estimates[0];
        Exact("fit", fit.Converged, fit.Problem is null, fit.Evaluations > 0, name);
        Numbers(
            "fit.estimate",
            Math.Round(estimate, 2),
            Math.Round(standardError, 2),
            Math.Round(fit.LogLikelihood, 3)
        );
        cart.SensorError = -1;
        Throws("negative", () => filter.UpdateMarker(1));
        Throws("foreign", () => filter.Load(new MemoryStream(new byte[100])));
    }

    private static void Simulation()
    {
        var noise = new Noise(seed: 3);
        Numbers("noise", noise.Normal(mean: 1, stdDev: 2), noise.Uniform(min: 1, max: 2), noise.Normal(0, 1));
        var river = new River([1, 2, 4]);
        River.State likeliest = river.Day(river.Start(Noise.None), Noise.None);
        Exact("noise.none", likeliest.Sky, likeliest.IsOpen, likeliest.Level, likeliest.Flow[0]);
        Sampled("noise.draws", seed =>
        {
            var each = new Noise(seed);
            River.State[] days = [.. Enumerable.Range(0, 200).Select(_ => river.Day(river.Start(each), each))];
            return [days.Average(day => day.Level), days.Average(day => river.Gauge(day, each))];
        });
    }

    private static void Densities()
    {
        Numbers("math", ModelMath.WrapAngle(radians: 7), ModelMath.Sinc(x: 0.3), ModelMath.LogSumExp(a: 1, b: 2));
        Numbers(
            "densities",
            LogDensity.Normal(x: 1, mean: 0, stdDev: 2),
            LogDensity.Uniform(1, min: 0, max: 3),
            LogDensity.Laplace(1, location: 0, scale: 2),
            LogDensity.StudentT(1, 0, 2, degreesOfFreedom: 4),
            LogDensity.Exponential(1, rate: 2),
            LogDensity.Gamma(1, shape: 2, scale: 3),
            LogDensity.LogNormal(1, mu: 0.5, sigma: 2),
            LogDensity.Poisson(count: 3, mean: 2)
        );
    }

    private static void Resamplers()
    {
        double[] weights = [0.1, 0.45, 0.05, 0.4];
        var parents = new int[10];
        Resample.Systematic(weights, parents, offset: 0.3);
        Exact("resample", [.. parents.Cast<object>()]);
        Sampled("resample.parent", seed =>
        {
            var noise = new Noise(seed);
            int[][] drawn = [new int[7], new int[7], new int[7], new int[7]];
            Resample.Systematic(weights, drawn[0], noise);
            Resample.Stratified(weights, drawn[1], noise);
            Resample.Residual(weights, drawn[2], noise);
            Resample.Multinomial(weights, drawn[3], noise);
            return [.. drawn.Select(each => each.Average())];
        });
    }

    private static double[] Importance(long seed)
    {
        ImportanceEstimate estimate = ImportanceSampling.Estimate<double>(
            function: x => x * x,
            logTarget: x => LogDensity.Normal(x, 0, 1),
            draw: noise => noise.Laplace(0, 1),
            logProposal: x => LogDensity.Laplace(x, 0, 1),
            count: 1000,
            noise: new Noise(seed)
        );
        return [estimate.Value, estimate.StandardError, estimate.EffectiveSampleSize, estimate.LogNormalizer];
    }
}
