using ModelGen.Forecasting;

namespace ModelGen.Tests;

[StateSpaceModel(Every.Filter | Filters.Grid | Filters.RaoBlackwellized, KeepSampled = ["A"])]
public partial class Outlook
{
    [Initial]
    public Pair Start(Noise n) => new(n.Normal(1, 0.5), n.Normal(-1, 0.4));

    [Transition]
    public Pair Move(Pair x, Noise n) => new(n.Normal(x.A + 0.5, 0.3), n.Normal(0.5 * x.B, 0.3));

    [Measurement]
    public Pair Mixed(Pair x, Noise n, double covariance = 0.5)
    {
        double shared = n.Normal(0, covariance);
        return new(x.A + x.B + shared, n.Normal(2 * x.B - shared, 0.2));
    }

    [Measurement]
    [return: Angle]
    public double Heading(Pair x, Noise n) => n.Normal(x.A + 2.3, 0.1);

    [Measurement]
    public double Square(Pair x, Noise n) => n.Normal(x.A * x.A, 0.1);
}

[StateSpaceModel(Filters.Particle | Filters.Grid)]
public partial class Tallies
{
    public enum Colour
    {
        Red,
        Green,
        Blue,
    }

    public record struct Tally(int Count, bool IsOn);

    [Initial]
    public double Start(Noise n) => n.Normal(0, 0.5);

    [Transition]
    public double Move(double x, Noise n) => n.Normal(x, 1);

    [Measurement]
    public Tally Counter(double x, Noise n) => new(n.Poisson(6 * Math.Exp(x)), n.Bernoulli(0.8));

    [Measurement]
    public Colour Paint(double x, Noise n) => (Colour)n.Categorical([0.2, 0.3, 0.5]);

    [Measurement]
    public double Scaled(double x, double shift, Noise n) => n.Normal(x, x + shift);

    [Measurement]
    public double Listed(double x, double[] table, Noise n) => n.Normal(table[x > 0 ? 1 : 0], 1);

    [Measurement]
    public Pair Skewed(double x, Noise n) => new(Math.Exp(n.Normal(x, 0.6)), n.Normal(x, 2));

    [Measurement]
    public double Wild(double x, Noise n) => n.StudentT(x, 1, 1.5);
}

public class ForecastTests
{
    private const int Count = 20_000;

    private static readonly GridAxis Axis = new(-4, 6, 101);

    public static TheoryData<string> Kinds => [.. GaussianKinds.All, "grid", "particles", "marginalised"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_linear_reading_has_its_exact_moments_with_its_noise(string kind)
    {
        Outlook.IFilter filter = Create(kind);
        filter.Predict();
        var covariance = new double[4];
        var means = new double[2];

        Forecast<Pair> forecast = filter.ForecastMixed(0.5, covariance, means);

        // The fields are independent, with means 1.5 and −0.5.
        const double VarianceA = 0.25 + 0.09;
        const double VarianceB = 0.04 + 0.09;
        double[] expected =
        [
            VarianceA + VarianceB + 0.25,
            2 * VarianceB - 0.25,
            2 * VarianceB - 0.25,
            4 * VarianceB + 0.29,
        ];
        Close([1, -1], means, Tolerance(kind));
        Close(expected, covariance, Tolerance(kind));
        Assert.Equal(new Pair(means[0], means[1]), forecast.Mean);
        Assert.Equal(new Pair(Math.Sqrt(covariance[0]), Math.Sqrt(covariance[3])), forecast.StdDev);
        Assert.Equal(forecast, filter.ForecastMixed());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_angle_that_straddles_the_cut_is_wrapped(string kind)
    {
        (double mean, double stdDev) = Create(kind).ForecastHeading();
        Near(3.3 - Math.Tau, mean, Tolerance(kind));
        Near(Math.Sqrt(0.26), stdDev, Tolerance(kind));
    }

    [Theory]
    [InlineData("Ekf", 1, 1.01)]
    [InlineData("grid", 1.25, 1.135)]
    public void A_bent_reading_is_forecast_as_its_filter_sees_it(string kind, double mean, double variance)
    {
        Forecast<double> forecast = Create(kind).ForecastSquare();
        Close([mean, Math.Sqrt(variance)], [forecast.Mean, forecast.StdDev], 1e-6);
    }

    [Theory]
    [MemberData(nameof(GaussianKinds.All), MemberType = typeof(GaussianKinds))]
    public void A_Gaussian_forecast_is_the_density_that_scores_a_reading(string kind)
    {
        Outlook.IFilter filter = Create(kind);
        filter.UpdateMixed(new(1, -1));
        (double mean, double stdDev) = filter.ForecastSquare();
        Close(LogDensity.Normal(3, mean, stdDev), filter.ScoreSquare(3).LogLikelihood);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_forecast_changes_nothing_even_when_it_fails_and_allocates_nothing(string kind)
    {
        Outlook.IFilter filter = Create(kind, count: 1025);
        Outlook.IFilter untouched = Create(kind, count: 1025);
        var covariance = new double[4];
        for (int step = 0; step < 2; step++)
        {
            AllocatesNothing(() => filter.ForecastMixed(1, covariance));
            AllocatesNothing(() => filter.ForecastHeading());
            Assert.Throws<FilterException>(() => filter.ForecastMixed(-1));
            Assert.Throws<ArgumentException>(() => filter.ForecastMixed(double.NaN));
            Assert.Throws<ArgumentException>(() => filter.ForecastMixed(1, new double[3]));
            foreach (Outlook.IFilter each in (Outlook.IFilter[])[filter, untouched])
            {
                each.Predict();
                each.UpdateMixed(new(1, -1));
            }

            Assert.Equal(Fingerprint(untouched), Fingerprint(filter));
        }
    }

    [Fact]
    public void An_information_filter_needs_an_estimate_to_forecast()
    {
        var filter = new Outlook.InformationFilter(new Outlook());
        filter.ResetToNoInformation();
        Assert.Throws<InvalidOperationException>(() => filter.ForecastMixed());
    }

    [Fact]
    public void A_count_and_a_flag_are_rounded_but_their_numbers_are_not()
    {
        var filter = new Tallies.GridFilter(new Tallies(), Axis);
        var covariance = new double[4];
        var means = new double[2];
        Forecast<Tallies.Tally> forecast = filter.ForecastCounter(covariance, means);

        // The rate is log-normal, and the count adds its mean to the rate's variance.
        double rate = 6 * Math.Exp(0.125);
        Close([rate, 0.8], means, 1e-6);
        Close([rate + rate * rate * (Math.Exp(0.25) - 1), 0, 0, 0.16], covariance, 1e-6);
        Assert.Equal(new(new(7, true), new(4, false)), forecast);
        Assert.Null(typeof(Tallies.GridFilter).GetMethod("ForecastPaint"));
    }

    [Fact]
    public void Weighted_points_integrate_noise_that_the_sensor_bends()
    {
        var covariance = new double[4];
        Forecast<Pair> forecast = new Tallies.GridFilter(new Tallies(), Axis).ForecastSkewed(covariance);

        // The first is log-normal. Its covariance with the state follows from Stein's lemma.
        const double Variance = 0.25 + 0.36;
        double mean = Math.Exp(Variance / 2);
        Close([mean, 0], [forecast.Mean.A, forecast.Mean.B], 1e-6);
        Close([mean * mean * (Math.Exp(Variance) - 1), 0.25 * mean, 0.25 * mean, 4.25], covariance, 1e-6);
    }

    [Fact]
    public void Particles_at_which_the_sensor_fails_are_left_out_or_fail_the_forecast()
    {
        var filter = new Tallies.ParticleFilter(new Tallies(), Particles(1025));
        double[] sound = [.. filter.Values(0).ToArray().Where(x => x >= 0)];
        Close(sound.Average(), filter.ForecastScaled(shift: 0).Mean);
        Assert.Equal(0, filter.LostParticles);

        Assert.Contains("negative", Assert.Throws<FilterException>(() => filter.ForecastScaled(shift: -9)).Message);
        Assert.Throws<FilterException>(() => filter.ForecastListed([1]));
        Assert.Contains("no forecast", Assert.Throws<FilterException>(() => filter.ForecastWild()).Message);
    }

    private static double Tolerance(string kind) =>
        kind switch
        {
            "particles" or "marginalised" => Sigmas / Math.Sqrt(Count),
            "grid" => 1e-6,
            _ => 1e-12,
        };

    private static Outlook.IFilter Create(string kind, int count = Count) =>
        kind switch
        {
            "grid" => new Outlook.GridFilter(new Outlook(), Axis, new GridAxis(-4, 2, 31)) { MaxThreads = 1 },
            "particles" => new Outlook.ParticleFilter(new Outlook(), Particles(count)),
            "marginalised" => new Outlook.RaoBlackwellizedFilter(new Outlook(), Particles(count)),
            _ => GaussianKinds.Create<Outlook.IFilter>(kind, new Outlook()),
        };
}
