namespace ModelGen.Tests;

public class SmoothingTests
{
    [Theory]
    [InlineData("ekf")]
    [InlineData("ukf")]
    [InlineData("square root")]
    [InlineData("information")]
    public void Inputs_and_a_varying_transition_are_honoured(string kind)
    {
        double[] Smoothed(double f, double u, double z)
        {
            Walk.IFilter filter = FilterKinds.Create(kind, new Walk());
            using Smoother<double> smoother = ((GaussianFilter<double>)filter).StartSmoothing();
            filter.UpdateDirect(0);
            filter.Predict(f, u);
            Close(0.5, smoother.Covariance(0, 0, 0));
            filter.UpdateDirect(z);
            return [smoother.Mean(0), smoother.Covariance(0, 0, 0), smoother.Mean(1), smoother.Covariance(1, 0, 0)];
        }

        Close([0, 0.4], Smoothed(1, 10, 10)[..2]);
        Close([1, 0.25, 3, 0.75], Smoothed(2, 0, 4));
    }

    [Fact]
    public void Nile_matches_statsmodels_with_and_without_gaps()
    {
        var filter = new Nile.Ekf(new Nile());
        using Smoother<double> smoother = filter.StartSmoothing();
        FilteringExampleTests.RunNile(filter, NileExample.Data.Numbers("volume"));
        Close(
            [1111.22025757, 4030.53276734, 999.58511676],
            [smoother.Mean(0), smoother.Covariance(0, 0, 0), smoother.Mean(1898 - 1871)]
        );
        filter.Reset();
        FilteringExampleTests.RunNile(filter, FilteringExampleTests.NileWithGaps());
        Close(903.420002716, smoother.Mean(1900 - 1871));
    }

    [RecordedDataFact]
    public void Robot_matches_NumPy()
    {
        RobotLog log = RobotLog.Read(RecordedDataFactAttribute.Folder("mrclam"));
        foreach (
            (Gate gate, double error) in ((Gate, double)[])[(default, 0.686769), (RobotExample.Outliers, 0.140742)]
        )
        {
            var filter = new Robot.Ekf(new Robot());
            using Smoother<Robot.Pose> smoother = filter.StartSmoothing();
            Assert.Equal(RobotExample.Follow(log, filter, gate).Count(), smoother.LastStep);
            Near(
                error,
                log.Rows.Select(
                        (row, k) =>
                            double.Hypot(smoother.Mean(k + 1).X - row.Truth.X, smoother.Mean(k + 1).Y - row.Truth.Y)
                    )
                    .RootMeanSquare(),
                1e-6
            );
        }
    }

    [Fact]
    public void Angles_and_a_singular_prediction_are_smoothed()
    {
        var compass = new Compass.Ekf(new Compass());
        using Smoother<double> headings = compass.StartSmoothing();
        compass.Predict(0.03);
        compass.UpdateNeedle(-3.1);
        Close(ModelMath.WrapAngle(3.1 + (Math.Tau - 3.1 - 3.13) / 2), headings.Mean(0));

        // From a known start, the one draw w is seen as A = w / 2 with a variance of 1, a step late.
        var plane = new Plane.Ekf(new Plane());
        plane.Reset(default, default(Pair));
        using Smoother<Pair> states = plane.StartSmoothing();
        plane.Predict();
        plane.Predict();
        plane.UpdateFirst(3, 1);
        Close([0, 0.5, 1, 5.0 / 6], [states.Mean(0).B, states.Mean(1).A, states.Mean(1).B, states.Covariance(1, 1, 1)]);
    }

    [Theory]
    [InlineData("Ekf", 1e4, 1)]
    [InlineData("SquareRootEkf", 3e6, 1)]
    [InlineData("SquareRootEkf", 1e8, 1e-3)]
    [InlineData("SquareRootEkf", 1e30, 1)]
    [InlineData("Ukf", 1e8, 1)]
    [InlineData("InformationFilter", 1e8, 1)]
    public void A_line_under_a_wide_prior_is_smoothed_to_least_squares(string kind, double prior, double blur)
    {
        var filter = GaussianKinds.Create<Cart.IFilter>(kind, new Cart { Density = 0, Blur = blur });
        filter.Reset(default, new Pair(prior, prior));
        using Smoother<Pair> smoother = ((GaussianFilter<Pair>)filter).StartSmoothing();
        foreach (double reading in (double[])[4, 3.5, 4, 4.5, 5])
        {
            filter.UpdatePosition(reading);
            filter.Predict(1);
        }

        Pair stdDev = smoother.StdDev(0);
        Close([3.6, 0.3], [smoother.Mean(0).A, smoother.Mean(0).B], 1e-7);
        Close([Math.Sqrt(0.6), Math.Sqrt(0.1)], [stdDev.A / blur, stdDev.B / blur], 1e-7);
    }

    [Fact]
    public void A_lag_that_cannot_fit_is_refused_with_its_size()
    {
        var filter = new FortyFields.SquareRootEkf(new FortyFields());
        using Smoother<FortyFields.State> earlier = filter.StartSmoothing();
        var error = Assert.Throws<ArgumentOutOfRangeException>("lag", () => filter.StartSmoothing(int.MaxValue));
        Assert.Matches("A lag of 2,147,483,647 steps needs [0-9,]+ MB", error.Message);
        Assert.Equal(0, earlier.LastStep);
    }

    [Fact]
    public void A_fixed_lag_gives_the_same_answers_without_allocating()
    {
        Cart.Ekf whole = new(new Cart()),
            lagged = new(new Cart());
        (Smoother<Pair> all, Smoother<Pair> recent) = (whole.StartSmoothing(), lagged.StartSmoothing(lag: 4));
        whole.Steps(0, 11);
        lagged.Steps(0, 11);
        Assert.Equal(
            (7, 11, all.Mean(7), all.StdDev(9)),
            (recent.FirstStep, recent.LastStep, recent.Mean(7), recent.StdDev(9))
        );
        Assert.Throws<ArgumentOutOfRangeException>("step", () => recent.Mean(6));
        AllocatesNothing(() => _ = (lagged.Steps(0, 1), recent.Mean(recent.FirstStep)));
        recent.Dispose();
        Assert.Throws<ObjectDisposedException>(() => recent.LastStep);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void Both_particle_smoothers_agree_with_RTS_on_a_linear_model()
    {
        static void Follow(Cart.IFilter filter)
        {
            for (int k = 1; k <= 6; k++)
            {
                filter.Predict(0.5 + k % 2);
                filter.UpdatePosition(k + Math.Sin(k));
            }
        }

        var kalman = new Cart.Ekf(new Cart());
        using Smoother<Pair> exact = kalman.StartSmoothing();
        Follow(kalman);
        var runs = Seeds(60, seed =>
        {
            var filter = new Cart.ParticleFilter(new Cart(), Particles(4000, seed) with { History = 6 });
            Follow(filter);
            (Pair[] path, Noise noise) = (new Pair[7], new Noise(seed));
            return (Ancestral: filter.SmoothedMean(4), Drawn: Seeds(20, _ =>
                {
                    filter.DrawSmoothedPath(path, noise);
                    return path[2].B;
                }));
        });
        MeanIs(exact.Mean(2).B, runs.Select(run => run.Ancestral.B));
        MeanIs(exact.Mean(2).B, runs.Select(run => run.Drawn.Average()));
        MeanIs(exact.Covariance(2, 1, 1), runs.Select(run => run.Drawn.Average(b => Math.Pow(b - exact.Mean(2).B, 2))));
    }

    [Fact]
    public void Backward_simulation_says_what_it_needs()
    {
        var filter = new Track.ParticleFilter(new Track(), new() { History = 1 });
        filter.Predict();
        Assert.Contains(
            "AdvancedSampling",
            Assert.Throws<NotSupportedException>(() => filter.DrawSmoothedPath(new double[2], new Noise(1))).Message
        );
    }
}
