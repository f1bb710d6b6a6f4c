namespace ModelGen.Tests;

/// <summary>Squares its state and its draw, for which the moments of a normal distribution are known.</summary>
[StateSpaceModel(Filters.Ukf)]
public partial class Squarer
{
    [Initial]
    public double Start(Noise n) => n.Normal(3, 2);

    [Transition]
    public double Square(double x, double spread, Noise n) => Math.Pow(n.Normal(x, spread), 2);
}

public class GaussianFamilyTests
{
    public static TheoryData<string> Kinds => GaussianKinds.All;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void On_a_linear_model_it_agrees_with_the_others(string kind)
    {
        Plane.IFilter[] filters = [new Plane.Ekf(new Plane()), GaussianKinds.Create<Plane.IFilter>(kind, new Plane())];
        for (int k = 0; k < 30; k++)
        {
            UpdateResult[] results =
            [
                .. filters.Select(filter =>
                {
                    filter.Predict();
                    filter.UpdateBoth(new(Math.Sin(k), k % 4 == 0 ? double.NaN : k / 10.0));
                    return filter.UpdateReported(new(k % 7 == 0 ? 40 : 0, 1), [2, -1, -1, 3], Gate.Probability(0.999));
                }),
            ];
            Assert.Equal(k % 7 == 0 ? UpdateStatus.Gated : UpdateStatus.Applied, results[1].Status);
            Close(results[0].Nis, results[1].Nis);
        }

        Close(
            [filters[0].Mean.A, filters[0].Mean.B, filters[0].LogLikelihood, .. CovarianceOf(filters[0])],
            [filters[1].Mean.A, filters[1].Mean.B, filters[1].LogLikelihood, .. CovarianceOf(filters[1])]
        );
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_awkward_cases_come_out_right(string kind)
    {
        var compass = GaussianKinds.Create<Compass.IFilter>(kind, new Compass());
        Near(0.346, compass.UpdateNeedle(-3.1, Gate.Nis(9)).Nis, 5e-4);
        Close([Math.PI, 0.005], [Math.Abs(compass.Mean), compass.Covariance(0, 0)]);
        foreach (double stdDev in (double[])[Math.PI - 3.1, 2.5])
        {
            compass.Reset(Math.PI, stdDev);
            compass.Predict(0);
            Close([Math.PI, stdDev], [Math.Abs(compass.Mean), compass.StdDev]);
        }

        var vague = GaussianKinds.Create<Walk.IFilter>(kind, new Walk { Prior = 1e6, Blur = 1e-3 });
        vague.UpdateDirect(5);
        Near(1e-6, vague.Covariance(0, 0), 1e-12);

        var plane = GaussianKinds.Create<Plane.IFilter>(kind, new Plane());
        plane.UpdateFirst(3, stdDev: 0);
        Close([3, 0, 0, 0, 0, 1], [plane.Mean.A, plane.Mean.B, .. CovarianceOf(plane)]);
        plane.Predict();
        Close([0.25, 0.5, 0.5, 2], CovarianceOf(plane));
        plane.Reset();
        Near(-2.265512, plane.UpdateBoth(new(2, double.NaN)).LogLikelihood, 1e-6);

        var cart = GaussianKinds.Create<Cart.IFilter>(kind, new Cart());
        cart.Reset(default, default(Pair));
        Array.ForEach([0.5, 0, 0.5], cart.Predict);
        Close([1.0 / 3, 0.5, 0.5, 1], CovarianceOf(cart));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_field_that_is_read_alone_keeps_its_digits_under_any_prior(string kind)
    {
        var filter = GaussianKinds.Create<Linear.IFilter>(kind, new Linear());
        filter.Reset(default, [1e40, 5e39, 0, 5e39, 1e40, 0, 0, 0, 1]);
        filter.UpdateSum(6, new(0, 3, 0), stdDev: 0.3);
        Close([2, 0.01, 0.005], [filter.Mean.B, filter.Covariance(1, 1), filter.Covariance(0, 1)], 1e-14);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_noise_whose_variance_overflows_is_not_taken_for_none(string kind)
    {
        var filter = GaussianKinds.Create<Linear.IFilter>(kind, new Linear());
        (Linear.Triple mean, Linear.Triple stdDev) = (filter.Mean, filter.StdDev);

        var error = Assert.Throws<FilterException>(() => filter.UpdateSum(5, new(1, 0, 0), stdDev: 1e155));

        Assert.Contains("noise variance", error.Message, StringComparison.Ordinal);
        Assert.Equal((mean, stdDev), (filter.Mean, filter.StdDev));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_sensor_that_is_all_but_exact_gives_the_likelihood_of_an_exact_one(string kind)
    {
        // ARMA(1, 1), whose shock becomes ever better known. A copy must know its process noise too.
        var model = new Linear
        {
            F = new(new(0.8, 1, 0), default, default),
            L = new(new(1, 0, 0), new(0.4, 0, 0), default),
        };
        double LogLikelihood(double stdDev)
        {
            var filter = GaussianKinds.Create<Linear.IFilter>(kind, model);
            var copy = GaussianKinds.Create<Linear.IFilter>(kind, model);
            for (int k = 0; k < 100; k++)
            {
                filter.Predict();
                copy.CopyFrom(filter);
                copy.UpdateSum(Math.Sin(k * k), new(1, 0, 0), stdDev);
                filter.CopyFrom(copy);
            }

            return filter.LogLikelihood;
        }

        Assert.All([1e-7, 1e-9, 1e-13, 1e-20], stdDev => Close(LogLikelihood(0), LogLikelihood(stdDev)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void A_prior_too_wide_for_a_covariance_names_the_square_root_filter(double blur)
    {
        var filter = new Cart.Ekf(new Cart { Blur = blur });
        filter.Reset(default, new Pair(1e8, 1e8));
        filter.UpdatePosition(1);
        filter.Predict(1);

        string before = Fingerprint(filter);
        string message = Assert.Throws<FilterException>(() => filter.UpdatePosition(2)).Message;
        Assert.Contains("shrinks the variance of 'B'", message);
        Assert.Contains("SquareRootEkf", message);
        Assert.Equal(UpdateStatus.Gated, filter.UpdatePosition(1e10, Gate.Nis(9)).Status);
        Assert.Equal(before, Fingerprint(filter));
    }

    [Fact]
    public void A_prior_too_wide_for_a_factor_names_the_information_filter()
    {
        var filter = new Linear.SquareRootEkf(new Linear { Prior = new(1e17, 1e17, 0) });
        filter.UpdateSum(1, new(0.3, 0.7, 0), stdDev: 1);
        var error = Assert.Throws<FilterException>(() => filter.UpdateSum(2, new(0.3, 0.7, 0), stdDev: 1));
        Assert.Contains("ResetToNoInformation", error.Message);
    }

    [Fact]
    public void A_check_and_the_Nees_keep_the_digits_of_a_factor()
    {
        var filter = new Linear.SquareRootEkf(new Linear { Prior = new(1e9, 1e9, 0) });
        using ConsistencyCheck<Linear.Triple> check = filter.StartChecking();
        filter.UpdateSum(0, new(1, 1, 0), stdDev: 1);
        Close(9, filter.Nees(new(1, 2, 0)), 1e-6);
        filter.ScoreSum(0, new(1, 1, 0), stdDev: 1);
        Close(2, check.InnovationCovariance[0], 1e-6);
    }

    [Fact]
    public void The_square_root_filter_resolves_an_ill_conditioned_update()
    {
        var filter = new Plane.SquareRootEkf(new Plane());
        filter.UpdateNearlyTwice(default, 1e-9);
        Close([0.4, -0.4, -0.4, 0.4], CovarianceOf(filter), 1e-6);
    }

    [Fact]
    public void The_square_root_filter_follows_the_plain_one_on_a_nonlinear_model()
    {
        Turner.IFilter[] filters = [new Turner.Ekf(new Turner()), new Turner.SquareRootEkf(new Turner())];
        for (int k = 1; k <= 20; k++)
        {
            Array.ForEach(filters, filter => filter.Predict(0.2));
            Array.ForEach(filters, filter => filter.UpdateRadar(new(20.6 - 0.4 * k, 0.25 + 0.01 * k), default));
        }

        Close(
            [filters[0].Mean.Heading, .. CovarianceOf(filters[0])],
            [filters[1].Mean.Heading, .. CovarianceOf(filters[1])]
        );
    }

    [Fact]
    public void The_unscented_transform_has_the_exact_moments_of_a_square()
    {
        // For x ~ N(μ, σ²), x² has mean μ² + σ² and variance 4 μ² σ² + 2 σ⁴, whether σ comes from the state or from a
        // draw.
        foreach ((double prior, double spread) in ((double, double)[])[(2, 0), (0, 2)])
        {
            var filter = new Squarer.Ukf(new Squarer());
            filter.Reset(3, prior);
            filter.Predict(spread);
            Close([13, 176], [filter.Mean, filter.Covariance(0, 0)]);
        }

        // The scaled transform with α near 0 and β = 2 has them too.
        var scaled = new Squarer.Ukf(
            new Squarer(),
            new()
            {
                Alpha = 1e-3,
                Beta = 2,
                Kappa = 0,
            }
        );
        scaled.Predict(0);
        Close([13, 176], [scaled.Mean, scaled.Covariance(0, 0)], 1e-6);
    }

    [Fact]
    public void The_iterated_update_finds_the_posterior_mode()
    {
        var filter = new Walk.Ekf(new Walk { Blur = 0.01 }, new() { Iterations = 50 });
        filter.Reset(1, 5);
        filter.UpdateRoot(3);

        // There the slope of (x − 1)² / 25 + (3 − √x)² / 0.01² is 0.
        Near(0, (filter.Mean - 1) / 25 - (3 - Math.Sqrt(filter.Mean)) / 1e-4 / (2 * Math.Sqrt(filter.Mean)), 1e-5);
        Close(1 / (1.0 / 25 + 1 / (4e-4 * filter.Mean)), filter.Covariance(0, 0));
    }

    [Fact]
    public void A_wide_prior_does_not_stop_the_iterations_early()
    {
        var filter = new Walk.Ekf(new Walk { Blur = 0.01 }, new() { Iterations = 50 });
        filter.Reset(1, 1e10);
        filter.UpdateRoot(3);
        Close(9, filter.Mean);
    }

    [Fact]
    public void With_no_information_the_first_Nile_estimate_is_the_first_reading()
    {
        var filter = new Nile.InformationFilter(new Nile());
        filter.ResetToNoInformation();
        Assert.False(filter.HasEstimate);
        Assert.Contains("no estimate yet", Assert.Throws<InvalidOperationException>(() => filter.Mean).Message);
        filter.UpdateFlow(1120);
        Close([1120, 15099, 0], [filter.Mean, filter.Covariance(0, 0), filter.LogLikelihood]);
    }

    [Fact]
    public void Two_positions_give_the_information_filter_a_velocity()
    {
        var filter = new Cart.InformationFilter(new Cart { Density = 3 });
        filter.ResetToNoInformation();
        filter.UpdatePosition(1);
        filter.Predict(2);
        Assert.Throws<InvalidOperationException>(() => filter.StdDev);
        filter.UpdatePosition(7);

        // Two-point differencing: variances R and 2 R / dt² + q dt / 3, with covariance R / dt.
        Close([7, 3, 1, 0.5, 0.5, 2.5], [filter.Mean.A, filter.Mean.B, .. CovarianceOf(filter)]);
    }
}
