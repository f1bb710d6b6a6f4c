using MathNet.Numerics.LinearAlgebra;

namespace ModelGen.Tests;

public class AdjustTests
{
    public static TheoryData<string> Kinds => GaussianKinds.All;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_run_goes_on_as_from_a_reset_but_keeps_its_log_likelihood_and_check(string kind)
    {
        var adjusted = GaussianKinds.Create<Cart.IFilter>(kind, new Cart());
        var reset = GaussianKinds.Create<Cart.IFilter>(kind, new Cart());
        var gaussian = (GaussianFilter<Pair>)adjusted;
        using ConsistencyCheck<Pair> check = gaussian.StartChecking();

        double before = adjusted.Steps(0, 3).LogLikelihood;
        gaussian.Adjust(new Pair(5, 6), [2, 1, 1, 3]);
        gaussian.Adjust(new Pair(1, 2));
        reset.Reset(new Pair(1, 2), [2, 1, 1, 3]);
        Close(before + reset.Steps(3, 6).LogLikelihood, adjusted.Steps(3, 6).LogLikelihood);
        Close([reset.Mean.A, .. CovarianceOf(reset)], [adjusted.Mean.A, .. CovarianceOf(adjusted)]);
        Assert.Equal(6, check.Reports().Single().Count);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_smoother_is_the_textbook_one_over_the_adjusted_moments(string kind)
    {
        var filter = GaussianKinds.Create<Cart.IFilter>(kind, new Cart());
        var gaussian = (GaussianFilter<Pair>)filter;
        using Smoother<Pair> smoother = gaussian.StartSmoothing();
        (Vector<double> Mean, Matrix<double> Covariance) Moments() =>
            (
                Vector<double>.Build.Dense([filter.Mean.A, filter.Mean.B]),
                Matrix<double>.Build.Dense(2, 2, CovarianceOf(filter))
            );

        var steps = Seeds(6, k =>
        {
            filter.UpdatePosition(3 * Math.Sin(k));
            gaussian.Adjust(filter.Mean with { B = Math.Max(0, filter.Mean.B) });
            if (k % 2 == 1)
            {
                gaussian.Adjust(
                    filter.Mean,
                    [.. CovarianceOf(filter).Select((entry, i) => entry * (i == 3 ? 2 : 1.2))]
                );
            }

            var filtered = Moments();
            filter.Predict(1);
            return (Filtered: filtered, Predicted: Moments());
        });

        Matrix<double> f = Matrix<double>.Build.DenseOfRowMajor(2, 2, [1, 1, 0, 1]);
        (Vector<double> mean, Matrix<double> covariance) = Moments();
        foreach (var (k, (filtered, predicted)) in steps.Index().Reverse())
        {
            Matrix<double> gain = filtered.Covariance * f.Transpose() * predicted.Covariance.Inverse();
            mean = filtered.Mean + gain * (mean - predicted.Mean);
            covariance = filtered.Covariance + gain * (covariance - predicted.Covariance) * gain.Transpose();
            Close(mean, [smoother.Mean(k).A, smoother.Mean(k).B]);
            Close(covariance.Row(1), [smoother.Covariance(k, 1, 0), smoother.Covariance(k, 1, 1)]);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Bad_moments_change_nothing_and_good_ones_allocate_nothing(string kind)
    {
        var filter = (GaussianFilter<Pair>)GaussianKinds.Create<Cart.IFilter>(kind, new Cart()).Steps(0, 2);
        string before = Fingerprint(filter);
        Assert.Throws<ArgumentException>("mean", () => filter.Adjust(new Pair(double.NaN, 0)));
        Assert.Throws<ArgumentException>("covariance", () => filter.Adjust(default, [1, 2, 2, 1]));
        Assert.Throws<ArgumentException>("covariance", () => filter.Adjust(default, [1, 1]));
        Assert.Equal(before, Fingerprint(filter));

        using Smoother<Pair> smoother = filter.StartSmoothing(lag: 2);
        double[] covariance = [2, 1, 1, 3];
        AllocatesNothing(() =>
        {
            ((Cart.IFilter)filter).Predict(1);
            filter.Adjust(default);
            filter.Adjust(default, covariance);
        });
    }

    [Fact]
    public void An_angle_is_wrapped_and_smoothed_the_short_way_round()
    {
        var filter = new Compass.Ekf(new Compass());
        using Smoother<double> smoother = filter.StartSmoothing();
        filter.Predict(0.01);
        filter.Adjust(3.2);
        Close([3.2 - Math.Tau, 3.19 - Math.Tau], [filter.Mean, smoother.Mean(0)]);
    }

    [Fact]
    public void A_bank_adjusts_one_track()
    {
        var bank = new Cart.EkfBank(new Cart(), 2);
        bank.UpdatePosition([2, 2]);
        bank.Adjust(1, new Pair(5, 6), [4, 0, 0, 9]);
        bank.Adjust(1, new Pair(7, 8));
        Assert.Equal([new(1, 0), new(7, 8), new Pair(2, 3)], [bank.Mean(0), bank.Mean(1), bank.StdDev(1)]);
        Assert.Equal([1, 7], bank.Means(0).ToArray());
        Assert.Equal(bank.LogLikelihood(0), bank.LogLikelihood(1));
    }

    [Fact]
    public void An_information_filter_needs_an_estimate()
    {
        var filter = new Cart.InformationFilter(new Cart());
        filter.ResetToNoInformation();
        Assert.Contains("no estimate", Assert.Throws<InvalidOperationException>(() => filter.Adjust(default)).Message);
    }
}
