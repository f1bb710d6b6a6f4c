using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

public class EkfTests
{
    [Fact]
    public void An_angle_innovation_takes_the_short_way_round()
    {
        var filter = new Compass.Ekf(new Compass());
        UpdateResult result = filter.UpdateNeedle(-3.1, Gate.Nis(9));
        Assert.Equal(UpdateStatus.Applied, result.Status);
        Near(0.346, result.Nis, 5e-4);
        Close(Math.PI, Math.Abs(filter.Mean));
        Close(0.005, filter.Covariance(0, 0));
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(3.7e5)]
    [InlineData(1e2)]
    [InlineData(0.2)]
    public void A_vague_prior_keeps_the_digits_of_a_sharp_reading(double prior)
    {
        var filter = new Walk.Ekf(new Walk { Prior = prior, Blur = 1e-3 });
        filter.UpdateDirect(5);
        Near(1 / (1 / (prior * prior) + 1e6), filter.Covariance(0, 0), 1e-15);
    }

    [Fact]
    public void A_vague_prior_survives_two_sharp_readings_of_one_field()
    {
        var filter = new Plane.Ekf(new Plane());
        filter.Reset(default, new Pair(1e6, 1));
        filter.UpdateTwice(new(5, 5.002), 1e-3);
        Close(5.001, filter.Mean.A);
        Near(0.5e-6, filter.Covariance(0, 0), 1e-13);
    }

    [Fact]
    public void An_ill_conditioned_update_recommends_the_square_root_filter()
    {
        var filter = new Plane.Ekf(new Plane());
        string before = Fingerprint(filter);
        Assert.Contains(
            "SquareRootEkf",
            Assert.Throws<FilterException>(() => filter.UpdateNearlyTwice(default, 1e-9)).Message
        );
        Assert.Equal(before, Fingerprint(filter));
    }

    [Fact]
    public void An_exact_sensor_pins_its_field_and_the_run_goes_on()
    {
        var filter = new Plane.Ekf(new Plane());
        filter.UpdateFirst(3, stdDev: 0);
        Assert.Equal(new Pair(3, 0), filter.Mean);
        Assert.Equal([0, 0, 0, 1], CovarianceOf(filter));
        Assert.True(filter.UpdateFirst(3, stdDev: 0).IsAccepted);
        Assert.Contains("'First'", Assert.Throws<FilterException>(() => filter.UpdateFirst(4, stdDev: 0)).Message);
        filter.Predict();
        filter.UpdateFirst(4, stdDev: 0);
        Close([4, 2], [filter.Mean.A, filter.Mean.B]);
    }

    [Fact]
    public void A_missing_component_is_left_out()
    {
        var filter = new Plane.Ekf(new Plane());
        Assert.Equal(UpdateStatus.Missing, filter.UpdateBoth(new(double.NaN, double.NaN)).Status);
        Assert.Equal(UpdateStatus.Partial, filter.UpdateBoth(new(2, double.NaN)).Status);
        Assert.Equal(new Pair(1, 0), filter.Mean);
        Close([0.5, 0, 0, 1], CovarianceOf(filter));
        Near(-2.265512, filter.LogLikelihood, 1e-6);
    }

    [Fact]
    public void Two_half_steps_add_the_noise_of_one_whole_step()
    {
        foreach (
            double[] steps in (double[][])
                [
                    [1],
                    [0.5, 0, 0.5],
                ]
        )
        {
            var filter = new Cart.Ekf(new Cart());
            filter.Reset(default, default(Pair));
            Array.ForEach(steps, filter.Predict);
            Close([1.0 / 3, 0.5, 0.5, 1], CovarianceOf(filter), 1e-14);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-300)]
    [InlineData(1e-12)]
    [InlineData(-1e-7)]
    [InlineData(1e-4)]
    public void A_turn_written_with_Sinc_has_the_right_derivative_near_zero(double turnRate)
    {
        var jacobian = new double[25];
        var state = new Turner.State(0, 0, 10, 0, turnRate);
        new Turner().MoveJacobian(state, 1, jacobian);

        // The Taylor series of x = v sin(ω) / ω and y = v (1 − cos ω) / ω.
        Near(10 - 10 * turnRate * turnRate / 6, new Turner().Move(state, 1, Noise.None).X, 1e-14);
        Near(5 - 1.25 * turnRate * turnRate, jacobian[5 + 4], 1e-14);
        Near(-10 * turnRate / 3, jacobian[4], 1e-8 * Math.Abs(turnRate));
    }

    [Fact]
    public void A_nonlinear_run_matches_a_textbook_filter_on_finite_differences()
    {
        (Turner model, Noise noise, Pair site) = (new Turner(), new Noise(3), new Pair(1, -2));
        var filter = new Turner.Ekf(model);
        static Turner.State StateOf(Vector<double> v) => new(v[0], v[1], v[2], v[3], v[4]);
        static Vector<double> Of(Turner.State s) =>
            Vector<double>.Build.Dense([s.X, s.Y, s.Speed, s.Heading, s.TurnRate]);
        static Matrix<double> Slopes(Func<Vector<double>, Vector<double>> f, Vector<double> at) =>
            Matrix<double>.Build.DenseOfColumnVectors(
                Matrix<double>
                    .Build.DenseDiagonal(5, 1e-5)
                    .EnumerateColumns()
                    .Select(h => (f(at + h) - f(at - h)) / 2e-5)
            );
        Vector<double> Moved(Vector<double> v) => Of(model.Move(StateOf(v), 0.5, Noise.None));
        Vector<double> Seen(Vector<double> v) =>
            model.Radar(StateOf(v), site, Noise.None) is var echo
                ? Vector<double>.Build.Dense([echo.Range, echo.Bearing])
                : null!;

        (Vector<double> x, Matrix<double> p) = (
            Of(filter.Mean),
            Matrix<double>.Build.DenseOfDiagonalArray([1, 1, 0.09, 0.04, 0.0025])
        );
        Matrix<double> r = Matrix<double>.Build.DenseOfArray(
            new[,]
            {
                { 0.13, 0.002 },
                { 0.002, 0.0005 },
            }
        );
        (Turner.State truth, double logLikelihood) = (model.Start(noise), 0);
        for (int k = 0; k < 12; k++)
        {
            truth = model.Move(truth, 0.5, noise);
            Turner.Echo z = model.Radar(truth, site, noise);
            filter.Predict(0.5);
            UpdateResult score = filter.ScoreRadar(z, site),
                result = filter.UpdateRadar(z, site);

            Matrix<double> f = Slopes(Moved, x),
                q = Matrix<double>.Build.DenseOfDiagonalArray([0, 0, x[2] * x[2] * 0.00125, 0, 0.0002]);
            (x, p) = (Moved(x), f * p * f.Transpose() + q);
            Matrix<double> h = Slopes(Seen, x),
                s = h * p * h.Transpose() + r,
                gain = p * h.Transpose() * s.Inverse();
            Vector<double> y = Vector<double>.Build.Dense([z.Range, z.Bearing]) - Seen(x);
            (x, p) = (x + gain * y, p - gain * h * p);
            logLikelihood += -0.5 * (y * s.Solve(y) + Math.Log(Math.Tau * Math.Tau * s.Determinant()));
            Close(y * s.Solve(y), result.Nis, 1e-6);
            Assert.Equal(score, result);
        }

        x[3] = ModelMath.WrapAngle(x[3]);
        Close(x, Of(filter.Mean), 1e-7);
        Close(p.ToRowMajorArray(), CovarianceOf(filter), 1e-7);
        Close(logLikelihood, filter.LogLikelihood, 1e-7);
    }

    [Fact]
    public void A_reported_covariance_is_used_as_given()
    {
        var filter = new Plane.Ekf(new Plane());
        filter.UpdateReported(new(3, 0), [2, 1, 1, 2]);

        // S = [[3, 1], [1, 3]], so the gain is [[3, −1], [−1, 3]] / 8.
        Close([9.0 / 8, -3.0 / 8], [filter.Mean.A, filter.Mean.B]);
        Close([5.0 / 8, 1.0 / 8, 1.0 / 8, 5.0 / 8], CovarianceOf(filter));
    }

    [Fact]
    public void A_probability_gate_counts_only_the_components_present()
    {
        // The 95% quantiles of chi-square are 3.841 for one degree of freedom and 5.991 for two. S is 2 I.
        UpdateStatus StatusAt(double nis, double second) =>
            new Plane.Ekf(new Plane()).UpdateBoth(new(Math.Sqrt(2 * nis), second), Gate.Probability(0.95)).Status;
        Assert.Equal(
            [UpdateStatus.Applied, UpdateStatus.Gated, UpdateStatus.Partial, UpdateStatus.Gated],
            [StatusAt(5.991, 0), StatusAt(5.992, 0), StatusAt(3.841, double.NaN), StatusAt(3.842, double.NaN)]
        );
    }

    [Fact]
    public void The_log_likelihood_of_a_long_run_is_the_sum_of_its_results()
    {
        var filter = new Walk.Ekf(
            new Walk
            {
                Drift = 1e-4,
                Blur = 1e-3,
                Prior = 1e-3,
            }
        );
        double sum = 0;
        for (int k = 0; k < 2000; k++)
        {
            filter.Predict();
            sum += filter.UpdateDirect(1e-3 * Math.Sin(k)).LogLikelihood;
        }

        Close(sum, filter.LogLikelihood, 1e-12);
    }

    [Fact]
    public void A_parameter_changed_between_steps_takes_effect()
    {
        var model = new Walk();
        var filter = new Walk.Ekf(model);
        model.Drift = 3;
        filter.Predict();
        Close(10, filter.Covariance(0, 0));
    }
}
