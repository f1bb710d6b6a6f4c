using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

public class StationaryTests
{
    private static readonly MatrixBuilder<double> Matrices = Matrix<double>.Build;

    [Fact]
    public void Every_filter_has_the_solution_by_Kronecker_products_in_any_units()
    {
        var random = new Random(1);
        for (int run = 0; run < 200; run++)
        {
            // Sparse matrices have blocks, repeated roots and fields with no noise.
            double density = run % 2 == 0 ? 1 : 0.3;
            double Entry(int _, int __) => random.NextDouble() < density ? 2 * random.NextDouble() - 1 : 0;
            Matrix<double> f = Matrices.Dense(6, 6, Entry);
            Matrix<double> l = Matrices.Dense(6, 6, Entry);
            f *= 0.97 / Math.Max(0.97, f.Evd().EigenValues.Max(root => root.Magnitude));
            Vector<double> push = Vector<double>.Build.Dense(6, i => i + 1);
            Vector<double> mean = (Matrices.DenseIdentity(6) - f).Solve(push);
            Vector<double> noise = Vector<double>.Build.Dense((l * l.Transpose()).ToRowMajorArray());
            Vector<double> covariance = (Matrices.DenseIdentity(36) - f.KroneckerProduct(f)).Solve(noise);

            double[] units = [.. Seeds(6, _ => Math.Pow(10, run % 4 < 2 ? 0 : random.Next(-30, 30)))];
            var model = new AnyLinear
            {
                F = f.MapIndexed((row, column, entry) => entry * units[row] / units[column]).ToArray(),
                L = l.MapIndexed((row, _, entry) => entry * units[row]).ToArray(),
                Push = [.. push.Select((entry, row) => entry * units[row] / 2)],
            };
            foreach (IFilter<SixFields> filter in StartAll(model, gain: 2))
            {
                Close(mean, Numbers(filter.Mean).Select((entry, row) => entry / units[row]));
                Close(covariance, CovarianceOf(filter).Select((entry, at) => entry / units[at / 6] / units[at % 6]));
            }
        }
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-9)]
    [InlineData(1e-13)]
    public void An_autoregression_is_exact_close_to_a_unit_root(double gap)
    {
        foreach (double slope in (double[])[1 - gap, gap - 1])
        {
            AnyLinear model = Autoregression(slope);
            model.Push[0] = 7 * (1 - slope);
            foreach (IFilter<SixFields> filter in StartAll(model))
            {
                double variance = 1 / ((1 - slope) * (1 + slope));
                Close(variance, filter.Covariance(0, 0), 1e-14);
                Near(7, filter.Mean[0], 1e-12 * Math.Sqrt(variance));
            }
        }
    }

    // The coefficients are exact in binary. Rounding them would move the variance by about ε / gap for each near root.
    [Theory]
    [InlineData(1 - 1.0 / (1 << 30), 0.5, 1e-5)]
    [InlineData(1 - 1.0 / (1 << 14), 1 - 1.0 / (1 << 14), 1e-6)]
    public void Two_lags_are_accurate_close_to_one_or_two_unit_roots(double a, double b, double tolerance)
    {
        double variance = (1 + a * b) / ((1 - a * b) * (1 - a) * (1 + a) * (1 - b) * (1 + b));
        Assert.All(StartAll(Autoregression(a + b, -a * b)), each => Close(variance, each.Covariance(0, 0), tolerance));
    }

    // (1 − B)ᵈ for d from 1 to 4; (1 − B)(1 − 0.7B); (1 − B⁴)(1 − 0.5B); (1 − B)(1 − B⁴); and a cycle.
    [Theory]
    [InlineData(1, new[] { 1.0 })]
    [InlineData(2, new[] { 2.0, -1 })]
    [InlineData(3, new[] { 3.0, -3, 1 })]
    [InlineData(4, new[] { 4.0, -6, 4, -1 })]
    [InlineData(1, new[] { 1.7, -0.7 })]
    [InlineData(4, new[] { 0.5, 0, 0, 1, -0.5 })]
    [InlineData(5, new[] { 1.0, 0, 0, 1, -1 })]
    [InlineData(2, new[] { 1.3, -1 })]
    public void Each_unit_root_takes_one_reading_and_the_rest_is_as_after_a_long_run(int roots, double[] lags)
    {
        AnyLinear model = Autoregression(lags);
        var filter = new AnyLinear.InformationFilter(model);
        filter.ResetToStationary();

        // A distribution that the transition leaves unchanged gives the same answers after a run with no readings.
        var settled = new AnyLinear.InformationFilter(model);
        settled.ResetToStationary();
        for (int k = 0; k < 60; k++)
        {
            settled.Predict();
        }

        for (int k = 0; k < 20; k++)
        {
            Assert.Equal(k >= roots, filter.HasEstimate);
            foreach (AnyLinear.InformationFilter each in (AnyLinear.InformationFilter[])[filter, settled])
            {
                each.UpdateSee(5 * Math.Sin(k), [1, 0, 0, 0, 0, 0]);
                each.Predict();
            }
        }

        Close(settled.LogLikelihood, filter.LogLikelihood, 1e-6);
        Assert.Contains("unit root", Assert.Throws<FilterException>(() => StartAll(model)).Message);
    }

    [Fact]
    public void A_stationary_combination_of_integrated_fields_keeps_its_distribution()
    {
        // The first two share a trend. Their gap is an AR(1) with slope 0.5, and the third is 0.3 of its last value.
        var model = new AnyLinear();
        (model.F[0, 0], model.F[0, 1], model.F[1, 0], model.F[1, 1]) = (0.7, 0.3, 0.2, 0.8);
        (model.F[2, 0], model.F[2, 1]) = (0.3, -0.3);
        (model.L[0, 0], model.L[1, 1]) = (1, 1);
        model.Push[0] = 2;
        var filter = new AnyLinear.InformationFilter(model);
        filter.ResetToStationary();

        const double GapVariance = 2 / 0.75;
        double Score(params double[] weights) => filter.ScoreSee(1, weights).LogLikelihood;
        Close(LogDensity.Normal(1, 4, Math.Sqrt(1 + GapVariance)), Score(1, -1, 0, 0, 0, 0));
        Close(LogDensity.Normal(1, 1.2, Math.Sqrt(1 + 0.09 * GapVariance)), Score(0, 0, 1, 0, 0, 0));
        Assert.False(filter.HasEstimate);
        filter.UpdateSee(1, [1, 0, 0, 0, 0, 0]);
        Assert.True(filter.HasEstimate);
    }

    [Fact]
    public void A_growing_field_is_named_and_the_filter_stays_as_it_was()
    {
        AnyLinear model = Autoregression(0.5);
        model.F[5, 5] = -1.25;
        var filter = new AnyLinear.InformationFilter(model);
        filter.Predict();
        filter.UpdateSee(1, [1, 0, 0, 0, 0, 0]);
        string before = Fingerprint(filter);
        string message = Assert.Throws<FilterException>(() => filter.ResetToStationary()).Message;
        Assert.Contains("'Move' has no stationary distribution: '[5]' has a root of modulus 1.25", message);
        Assert.Throws<ArgumentException>(() => filter.ResetToStationary(double.NaN));
        Assert.Equal(before, Fingerprint(filter));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(480)]
    [InlineData(3000)]
    public void A_nonlinear_model_starts_at_its_stable_equilibrium(double size)
    {
        var filter = new Colony.Ekf(new Colony(), size);
        filter.ResetToStationary(limit: 500);
        Close([500, 3], [filter.Mean.Size, filter.Mean.Wind]);
        double[] expected = [50 * 50 / (1 - 0.7 * 0.7), 0, 0, 0.01 / 0.75];
        Close(expected, CovarianceOf(filter));
        filter.Predict(limit: 500);
        Close(expected, CovarianceOf(filter));

        var chaotic = new Colony.Ukf(new Colony { Rate = 3 }, size);
        Assert.Throws<FilterException>(() => chaotic.ResetToStationary(limit: 500));
    }

    [Fact]
    public void It_begins_a_new_run_whatever_came_before_and_allocates_nothing()
    {
        AnyLinear model = Autoregression(1.7, -0.7);
        var fresh = new AnyLinear.InformationFilter(model);
        var used = new AnyLinear.InformationFilter(model);
        double[] weights = [1, 0, 0, 0, 0, 0];
        AllocatesNothing(() =>
        {
            used.UpdateSee(1e9, weights);
            used.Predict();
            used.ResetToStationary();
        });

        fresh.ResetToStationary();
        Assert.Equal(0, used.LogLikelihood);
        fresh.UpdateSee(3, weights);
        used.UpdateSee(3, weights);
        Assert.Equal(Fingerprint(fresh), Fingerprint(used));
    }

    private static double[] Numbers(SixFields state) => [.. state];

    // The fields are the latest six values.
    private static AnyLinear Autoregression(params double[] lags)
    {
        var model = new AnyLinear();
        model.L[0, 0] = 1;
        for (int i = 0; i < 6; i++)
        {
            model.F[0, i] = lags.ElementAtOrDefault(i);
        }

        for (int i = 1; i < 6; i++)
        {
            model.F[i, i - 1] = 1;
        }

        return model;
    }

    private static IFilter<SixFields>[] StartAll(AnyLinear model, double gain = 1)
    {
        var ekf = new AnyLinear.Ekf(model);
        var ukf = new AnyLinear.Ukf(model);
        var root = new AnyLinear.SquareRootEkf(model);
        var information = new AnyLinear.InformationFilter(model);
        ekf.ResetToStationary(gain);
        ukf.ResetToStationary(gain);
        root.ResetToStationary(gain);
        information.ResetToStationary(gain);
        return [ekf, ukf, root, information];
    }
}
