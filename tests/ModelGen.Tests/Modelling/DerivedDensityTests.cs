using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

/// <summary>Densities and moments of draws that pass through more than a shift and a scale.</summary>
public partial class DerivedDensityTests
{
    public enum Regime
    {
        Low,
        High,
    }

    [Fact]
    public void A_function_with_an_inverse_carries_the_density_over()
    {
        var filter = new Transformed.ParticleFilter(new Transformed(), Particles(7));
        (double Expected, UpdateResult Actual)[] cases =
        [
            (LogNormal.PDFLn(2, 0.3, 6), filter.ScoreExp(6)),
            (double.NegativeInfinity, filter.ScoreExp(-1)),
            (LogNormal.PDFLn(2, 0.3, 5) - Math.Log(3), filter.ScoreScaledExp(-14)),
            (Gamma.PDFLn(2, 1, Math.Exp(0.4)) + 0.4, filter.ScoreLog(0.4)),
            (LogNormal.PDFLn(2 * Math.Log(10), 0.1 * Math.Log(10), 90), filter.ScoreDecades(90)),
            (Poisson.PMFLn(2, 3), filter.ScoreOffset(5)),
            (double.NegativeInfinity, filter.ScoreOffset(1)),
            (Poisson.PMFLn(2, 3), filter.ScorePairs(6)),
            (double.NegativeInfinity, filter.ScorePairs(5)),
        ];
        Close(cases.Select(each => each.Expected), cases.Select(each => each.Actual.LogLikelihood), 1e-12);
    }

    [Fact]
    public void Integer_arithmetic_keeps_the_moments_of_a_count()
    {
        var filter = new BirthsAndDeaths.Ekf(new BirthsAndDeaths());
        filter.Predict();
        Close([10 + 2.5 - 0.9, 2.5 + 0.9], [filter.Mean, filter.Covariance(0, 0)]);
    }

    [Fact]
    public void A_count_that_would_not_fit_an_int_is_an_error()
    {
        var model = new Boom();
        var filter = new Boom.ParticleFilter(model, Particles(100));
        Assert.Contains("too large for an int", Assert.Throws<FilterException>(filter.Predict).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => model.Move(1e9, new Noise(1)));
    }

    [Fact]
    public void A_choice_may_pick_the_table_of_another()
    {
        var filter = new Chain.GridFilter(new Chain());
        Close(0.75 * 0.25 + 0.25 * 0.9, filter.Probability(0, Regime.High));
    }

    [Fact]
    public void Only_an_angle_is_wrapped_whatever_its_neighbours_are_called() =>
        Assert.Equal(new Namesakes.State(10, 10 - 2 * Math.Tau), new Namesakes.Ekf(new Namesakes()).Mean);

    [StateSpaceModel(Filters.Particle)]
    public partial class Transformed
    {
        [Initial]
        public double Start(Noise n) => 2;

        [Transition]
        public double Move(double x, Noise n) => x;

        [Measurement]
        public double Exp(double x, Noise n) => Math.Exp(n.Normal(x, 0.3));

        [Measurement]
        public double ScaledExp(double x, Noise n) => 1 - 3 * Math.Exp(n.Normal(x, 0.3));

        [Measurement]
        public double Log(double x, Noise n) => Math.Log(n.Gamma(x, 1));

        [Measurement]
        public double Decades(double x, Noise n) => Math.Pow(10, n.Normal(x, 0.1));

        [Measurement]
        public int Offset(double x, Noise n) => n.Poisson(x) + 2;

        [Measurement]
        public int Pairs(double x, Noise n) => 2 * n.Poisson(x);
    }

    [StateSpaceModel(Filters.Ekf)]
    public partial class BirthsAndDeaths
    {
        [Initial]
        public double Start(Noise n) => 10;

        [Transition]
        public double Move(double x, Noise n) => x + (n.Poisson(2.5) - n.Poisson(0.9));
    }

    [StateSpaceModel(Filters.Particle)]
    public partial class Boom
    {
        [Initial]
        public double Start(Noise n) => 1e9;

        [Transition]
        public double Move(double x, Noise n) => n.Poisson(5 * x);
    }

    [StateSpaceModel(Filters.Grid)]
    public partial class Chain
    {
        private readonly double[][] rows =
        [
            [0.75, 0.25],
            [0.1, 0.9],
        ];

        [Initial]
        public Regime Start(Noise n) => (Regime)n.Categorical(rows[n.Categorical(rows[0])]);

        [Transition]
        public Regime Step(Regime regime, Noise n) => regime;
    }

    [StateSpaceModel(Filters.Ekf)]
    internal sealed partial class Namesakes
    {
        public record struct State(double R, [Angle] double r);

        [Initial]
        public State Start(Noise n) => new(10, 10);

        [Transition]
        public State Move(State s, Noise n) => s;
    }
}
