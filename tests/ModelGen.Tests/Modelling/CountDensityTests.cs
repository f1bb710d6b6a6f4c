using MathNet.Numerics.Distributions;
using ModelGen.CompilerServices;

namespace ModelGen.Tests;

/// <summary>The binomial, negative binomial and beta densities, and what filters make of those draws.</summary>
public class CountDensityTests
{
    private const double Never = double.NegativeInfinity;

    // The finite values are the textbook formulas in mpmath, at 80 digits.
    [Theory]
    [InlineData(ColumnFunction.BinomialLogDensity, 3, 10, 0.3, -1.3211512777668886)]
    [InlineData(ColumnFunction.BinomialLogDensity, 0, 10, 0.3, -3.5667494393873236)]
    [InlineData(ColumnFunction.BinomialLogDensity, 10, 10, 0.3, -12.03972804325936)]
    [InlineData(ColumnFunction.BinomialLogDensity, 300010000, 1000000000, 0.3, -10.738350827753022)]
    [InlineData(ColumnFunction.BinomialLogDensity, 1, 2147483647, 1e-12, -6.145606002681906)]
    [InlineData(ColumnFunction.BinomialLogDensity, 0, 2147483647, 1e-12, -0.0021474836470010738)]
    [InlineData(ColumnFunction.BinomialLogDensity, 2147483646, 2147483647, 0.999999999999, -6.145628077140684)]
    [InlineData(ColumnFunction.BinomialLogDensity, 2147483647, 2147483647, 0.999999999999, -0.0021474361409688694)]
    [InlineData(ColumnFunction.BinomialLogDensity, 5, 1000000000, 0.5, -693147081.7311078)]
    [InlineData(ColumnFunction.BinomialLogDensity, 2, 5, 1e-300, -1379.2484707034334)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 4, 2.5, 10, -2.096904620184491)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 0, 2.5, 10, -2.2314355131420975)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 75, 40, 10, -6.198425068441092)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 10, 12, 1000000000000.0, -2.255346075198512)]
    [InlineData(
        ColumnFunction.NegativeBinomialLogDensity,
        1000030000,
        1000000000.0,
        1000000000000.0,
        -11.73063216631021
    )]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 2000000000, 5, 0.001, -399988.31602541654)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 0, 5, 0.001, -0.008517393171418903)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 3, 1e-200, 2, -1382.2442029769873)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 1000000000, 1000000000.0, 0.5, -22.142204370401085)]
    [InlineData(ColumnFunction.BetaLogDensity, 0.3, 2, 5, 0.7705248015812899)]
    [InlineData(ColumnFunction.BetaLogDensity, 0.5, 1, 1, 0.0)]
    [InlineData(ColumnFunction.BetaLogDensity, 1e-300, 0.001, 0.001, 682.4838515533071)]
    [InlineData(ColumnFunction.BetaLogDensity, 0.50001, 1000000000.0, 1000000000.0, 10.082415156307091)]
    [InlineData(ColumnFunction.BetaLogDensity, 1e-12, 0.001, 1000000000.0, 20.715934475266213)]
    [InlineData(ColumnFunction.BetaLogDensity, 0.999999998, 1000000000.0, 3, 19.416413020506354)]
    [InlineData(ColumnFunction.BetaLogDensity, 0.9, 0.5, 0.5, 0.05924291847653592)]
    [InlineData(ColumnFunction.BinomialLogDensity, 0, 0, 0.3, 0)]
    [InlineData(ColumnFunction.BinomialLogDensity, 0, 9, 0, 0)]
    [InlineData(ColumnFunction.BinomialLogDensity, 9, 9, 1, 0)]
    [InlineData(ColumnFunction.BinomialLogDensity, 1, 9, 0, Never)]
    [InlineData(ColumnFunction.BinomialLogDensity, 8, 9, 1, Never)]
    [InlineData(ColumnFunction.BinomialLogDensity, 10, 9, 0.5, Never)]
    [InlineData(ColumnFunction.BinomialLogDensity, 1.5, 9, 0.5, Never)]
    [InlineData(ColumnFunction.BinomialLogDensity, 1, 9, 1.5, double.NaN)]
    [InlineData(ColumnFunction.BinomialLogDensity, 1, 9.5, 0.5, double.NaN)]
    [InlineData(ColumnFunction.BinomialLogDensity, double.NaN, 9, 0.5, double.NaN)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 0, 0, 10, 0)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 1, 0, 10, Never)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, -1, 2, 10, Never)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 1, 1, double.PositiveInfinity, -1)]
    [InlineData(ColumnFunction.NegativeBinomialLogDensity, 1, 2, 0, double.NaN)]
    [InlineData(ColumnFunction.BetaLogDensity, 0, 1, Math.E, 1)]
    [InlineData(ColumnFunction.BetaLogDensity, 1, 2, 0.5, double.PositiveInfinity)]
    [InlineData(ColumnFunction.BetaLogDensity, 0, 2, 0.5, Never)]
    [InlineData(ColumnFunction.BetaLogDensity, 1.1, 2, 0.5, Never)]
    [InlineData(ColumnFunction.BetaLogDensity, 0.5, 0, 0.5, double.NaN)]
    public void A_density_keeps_its_digits(
        ColumnFunction density,
        double x,
        double first,
        double second,
        double expected
    )
    {
        List<double> found =
        [
            density switch
            {
                ColumnFunction.BinomialLogDensity => LogDensity.Binomial(x, first, second),
                ColumnFunction.BetaLogDensity => LogDensity.Beta(x, first, second),
                _ => LogDensity.NegativeBinomial(x, first, second),
            },
        ];
        static double[] Column(double value) => [.. Enumerable.Repeat(value, 16)];
        foreach (BlockLoops loops in (BlockLoops[])[new PortableLoops(), new WideLoops()])
        {
            var results = new double[16];
            loops.Apply(density, results, Column(x), Column(first), Column(second), ahead: default);
            found.Add(results[5]);
        }

        double tolerance = double.IsFinite(expected) ? 2e-12 * Math.Abs(expected) + 1e-14 : 0;
        Assert.All(found, value =>
            Assert.True(value.Equals(expected) || Math.Abs(value - expected) <= tolerance, $"{value:R}")
        );
    }

    [Fact]
    public void Derived_likelihoods_are_those_of_the_draws()
    {
        var filter = new Polled.ParticleFilter(new Polled(), Particles(16));
        filter.Reset(0.3, 0.0);
        Close(Binomial.PMFLn(0.3, 50, 12), filter.UpdateVotes(12, asked: 50).LogLikelihood);
        Close(NegativeBinomial.PMFLn(4, 4 / 34.0, 21), filter.UpdateLetters(21).LogLikelihood);
        Close(Beta.PDFLn(6, 14, 0.4), filter.UpdateGuess(0.4).LogLikelihood);
        Assert.Equal(UpdateStatus.Impossible, filter.UpdateVotes(51, asked: 50).Status);
    }

    [Fact]
    public void A_Gaussian_filter_takes_the_mean_and_variance_of_each_draw()
    {
        var filter = new Polled.Ekf(new Polled());
        double variance = new Beta(30, 70).Variance;
        Close(0.3, filter.Mean);
        Close(variance, filter.Covariance(0, 0));

        var covariance = new double[1];
        Assert.Equal(15, filter.ForecastVotes(50, covariance).Mean);
        Close(2500 * variance + 50 * 0.3 * 0.7, covariance[0]);
        Assert.Equal(30, filter.ForecastLetters(covariance).Mean);
        Close(1e4 * variance + 30 + 900 / 4.0, covariance[0]);
    }

    [Fact]
    public void A_Gaussian_filter_adds_and_scales_counts_in_a_loop()
    {
        var filter = new Stock.Ekf(new Stock());
        filter.Predict();
        Close(10 + 2 * (6 - 3), filter.Mean);
        Close(1 + 2 * (4 * 7.5 + 2.1), filter.Covariance(0, 0));
    }

    [Fact]
    public void The_compiler_knows_the_values_and_slopes_of_the_formulas()
    {
        var model = new Polled();
        var slope = new double[1];
        model.FormulasJacobian(0.3, slope);
        double rise = model.Formulas(0.3 + 1e-6, Noise.None) - model.Formulas(0.3 - 1e-6, Noise.None);
        Close(rise / 2e-6, slope[0], relative: 1e-6);
        Close(model.Formulas(0.3, Noise.None), new Polled.Ekf(model).ForecastFormulas().Mean);
        Close(Math.Log(3_628_800), ModelMath.LogGamma(11), relative: 1e-14);
    }

    [Fact]
    public void An_audit_finds_nothing_wrong_with_the_draws()
    {
        var model = new Polled();
        foreach (
            Polled.IFilter filter in (Polled.IFilter[])
                [new Polled.Ekf(model), new Polled.Ukf(model), new Polled.ParticleFilter(model, Particles(500))]
        )
        {
            Audits.AreClean(Audits.Of(filter, 3, k =>
                {
                    filter.Predict();
                    filter.UpdateVotes(14 + k, asked: 50);
                    filter.UpdateLetters(25 + k);
                    filter.UpdateGuess(0.3);
                }));
        }
    }
}
