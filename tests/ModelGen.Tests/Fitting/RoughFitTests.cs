using static ModelGen.Tests.Fits;

namespace ModelGen.Tests;

/// <summary>Likelihoods that have no useful derivatives, which the fit must notice by itself.</summary>
public class RoughFitTests
{
    private static readonly double[] Sample = [.. Enumerable.Range(0, 99).Select(k => Math.Sin(k * k + 1))];

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1)]
    [InlineData(1e9)]
    public void A_Laplace_sample_peaks_at_its_median(double unit)
    {
        FitResult fit = Of(x => Sample.Sum(y => LogDensity.Laplace(unit * y, x[0], x[1])), Free(0), Positive(unit));
        double median = Sample.Order().ElementAt(49);
        Near(median, fit.Estimates[0].Value / unit, 1e-5);
        Near(Sample.Average(y => Math.Abs(y - median)), fit.Estimates[1].Value / unit, 1e-4);
        Assert.Contains("not smooth", fit.Problem);
    }

    [Fact]
    public void A_kink_across_the_axes_is_followed() =>
        Near(0, Of(x => -10 * Math.Abs(x[0] - x[1]) - Math.Abs(x[0] + x[1] - 4), Free(0), Free(0)).LogLikelihood, 1e-5);

    [Fact]
    public void Steps_are_climbed()
    {
        double Stairs(double[] x) => -Math.Floor(4 * Math.Abs(x[0] - 7)) - Math.Floor(4 * Math.Abs(x[1] + 3));
        Near(0, Of(Stairs, Free(1), Free(1)).LogLikelihood, 0);
    }

    [Fact]
    public void A_peak_on_the_edge_of_failure_is_found()
    {
        double Cut(double[] x) => x[0] > 2 ? double.NaN : -0.5 * (Math.Pow(x[0] - 3, 2) + Math.Pow(x[1] - x[0], 2));
        Near(-0.5, Of(Cut, Free(0), Free(0)).LogLikelihood, 1e-5);
    }

    [Fact]
    public void A_likelihood_in_single_precision_still_has_standard_errors()
    {
        FitResult fit = Of(x => (float)Sample.Sum(y => LogDensity.Normal(y, (float)x[0], 1)), Free(5));

        // A float near 115 is out by up to 4e-6, which hides a move of 0.004 standard errors.
        Near(Sample.Average(), fit.Estimates[0].Value, 0.004 / Math.Sqrt(99));
        Near(1, fit.Estimates[0].StandardError * Math.Sqrt(99), Accuracy);
    }

    [Fact]
    public void A_start_at_zero_gets_out_of_the_ripples_on_a_gentle_slope()
    {
        // The slope gains 8 over a distance of 4, and the ripples are 1 high and a thousandth wide.
        static double Rippled(double[] x) => -0.5 * Math.Pow(x[0] - 4, 2) + 0.5 * Math.Cos(6000 * x[0]);
        double value = 0;
        Fit.MaximumLikelihood(() => Rippled([value]), [new("x", 1e-5, x => value = x)]);
        Near(4, value, 1);
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void A_particle_filters_estimate_leads_to_near_the_exact_peak()
    {
        double[] flows = NileExample.Data.Numbers("volume");
        var model = new Nile();
        var particles = new Nile.ParticleFilter(model, Particles(1000));
        double Estimated(double[] x)
        {
            (model.ReadingVariance, model.DriftVariance) = (x[0], x[1]);
            particles.Reset();
            return FilteringExampleTests.RunNile(particles, flows).LogLikelihood;
        }

        FitResult fit = Of(Estimated, Positive(100_000), Positive(100));
        Assert.Contains("not smooth", fit.Problem);

        // The estimate is out by about 0.4, and the search can mistake that many standard errors of it for a gain.
        Near(-641.5856, FilteringExampleTests.RunNile(new Nile.Ekf(model), flows).LogLikelihood, Sigmas * 0.4);
    }
}
