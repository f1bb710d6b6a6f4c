namespace ModelGen.Tests;

public class AncestralMeanTests
{
    private const int History = 12;

    [Theory]
    [InlineData(Resampling.Systematic)]
    [InlineData(Resampling.Residual)]
    public void Every_lag_in_any_order_is_the_weighted_mean_of_the_paths(Resampling scheme)
    {
        ParticleOptions options = Particles(603) with { History = History, Resampling = scheme };
        var filter = new Spinner.ParticleFilter(new Spinner(), options);
        var random = new Random(1);
        for (int k = 0; k < 20; k++)
        {
            filter.Predict();
            AssertMeans(filter, random);
            filter.UpdateDial(3 + Math.Sin(k));
            AssertMeans(filter, random);
        }

        var other = new Spinner.ParticleFilter(new Spinner(), options);
        other.Predict();
        filter.CopyFrom(other);
        AssertMeans(filter, random);
        filter.Reset();
        AssertMeans(filter, random);
    }

    [Fact]
    public void The_order_of_reading_changes_no_bit_and_nothing_is_allocated()
    {
        Cart.ParticleFilter Run()
        {
            var filter = new Cart.ParticleFilter(new Cart(), Particles(500) with { History = History, MoveSteps = 1 });
            for (int k = 0; k < History; k++)
            {
                filter.Predict(1);
                filter.UpdatePosition(k);
            }

            return filter;
        }

        int[] lags = [.. Enumerable.Range(0, History + 1)];
        Pair[] eachAlone = [.. lags.Select(lag => Run().SmoothedMean(lag))];
        Assert.Equal(eachAlone, lags.Select(Run().SmoothedMean));
        Assert.Equal(eachAlone, Enumerable.Reverse(lags).Select(Run().SmoothedMean).Reverse());

        Cart.ParticleFilter stepped = Run();
        AllocatesNothing(() =>
        {
            stepped.Predict(0.1);
            stepped.SmoothedMean(History);
            stepped.SmoothedMean(1);
        });
    }

    private static void AssertMeans(Spinner.ParticleFilter filter, Random random)
    {
        double[] weights = filter.Weights.ToArray();
        var paths = new Spinner.State[filter.Count][];
        for (int particle = 0; particle < paths.Length; particle++)
        {
            paths[particle] = new Spinner.State[filter.PathLength];
            filter.CopyPathTo(particle, paths[particle]);
        }

        foreach (int lag in Enumerable.Range(0, filter.PathLength).OrderBy(_ => random.Next()))
        {
            double Average(Func<Spinner.State, double> of) =>
                paths.Zip(weights, (path, w) => w * of(path[^(lag + 1)])).Sum();

            Spinner.State mean = filter.SmoothedMean(lag);
            double angle = Math.Atan2(Average(s => Math.Sin(s.Angle)), Average(s => Math.Cos(s.Angle)));
            Near(0, ModelMath.WrapAngle(mean.Angle - angle), 1e-12);
            Assert.Equal(Average(s => s.Clockwise ? 1 : 0) > 0.5, mean.Clockwise);
        }
    }
}
