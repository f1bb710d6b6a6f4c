namespace ModelGen.Tests;

/// <summary>An angle that turns one way or the other, by a mode that is sometimes drawn again.</summary>
[StateSpaceModel(Filters.Grid | Filters.Particle)]
public partial class Spinner
{
    public record struct State([Angle] double Angle, bool Clockwise);

    [Initial]
    public State Start(Noise n) => new(n.Normal(3, 0.3), n.Bernoulli(0.5));

    [Transition]
    public State Turn(State s, Noise n)
    {
        bool clockwise = n.Bernoulli(0.1) ? !s.Clockwise : s.Clockwise;
        return new(n.Normal(s.Angle + (clockwise ? -0.3 : 0.3), 0.1), clockwise);
    }

    [Measurement]
    [return: Angle]
    public double Dial(State s, Noise n) => n.Laplace(s.Angle, 0.2);
}

/// <summary>A hidden Markov model whose transition matrix is a parameter.</summary>
[StateSpaceModel(Filters.Grid | Filters.Particle)]
public partial class Weather(double[][] chances)
{
    public enum Sky
    {
        Clear,
        Cloudy,
        Wet,
    }

    public double[][] Chances { get; } = chances;

    [Initial]
    public Sky Start(Noise n) => (Sky)n.Categorical(Chances[0]);

    [Transition]
    public Sky Change(Sky sky, Noise n) => (Sky)n.Categorical(Chances[(int)sky]);

    [Measurement]
    public bool Umbrella(Sky sky, Noise n) => n.Bernoulli(0.1 + 0.4 * (int)sky);
}

public class GridFilterTests
{
    [Fact]
    public void A_value_outside_the_enum_is_an_error()
    {
        var model = new Weather([
            [1, 0, 0],
        ]);
        Weather.IFilter[] filters = [new Weather.GridFilter(model), new Weather.ParticleFilter(model)];
        model.Chances[0] = [0, 0, 0, 1];
        Assert.All(filters, filter =>
            Assert.Contains(
                "'Change' gives 'Value' a value that its enum does not have",
                Assert.Throws<FilterException>(filter.Predict).Message
            )
        );
    }

    [Fact]
    public void A_transition_matrix_may_be_a_table()
    {
        double[][] chances =
        [
            [0.7, 0.2, 0.1],
            [0.3, 0.3, 0.4],
            [0, 0.5, 0.5],
        ];
        var filter = new Weather.GridFilter(new Weather(chances));
        double[] forward = chances[0];
        foreach (bool seen in (bool[])[true, false, false, true, true])
        {
            forward =
            [
                .. Enumerable
                    .Range(0, 3)
                    .Select(to =>
                        forward.Select((mass, from) => mass * chances[from][to]).Sum()
                        * (seen ? 0.1 + 0.4 * to : 0.9 - 0.4 * to)
                    ),
            ];
            filter.Predict();
            filter.UpdateUmbrella(seen);
            Close(
                [.. forward.Select(mass => mass / forward.Sum()), Math.Log(forward.Sum())],
                [.. filter.Weights, filter.LogLikelihood],
                1e-12
            );
        }
    }

    [Theory]
    [InlineData("growth", GridRule.Rectangle)]
    [InlineData("cubic", GridRule.Trapezoid)]
    [InlineData("track", GridRule.Rectangle)]
    [Trait("Speed", "Statistical")]
    public void It_matches_the_exact_posterior_at_every_step(string name, GridRule rule)
    {
        var growth = new Growth.GridFilter(new Growth(), new GridAxis(-45, 45, 2500, rule));
        var cubic = new Cubic.GridFilter(new Cubic(), new GridAxis(-6, 6, 1500, rule));
        var track = new Track.GridFilter(new Track(), new GridAxis(-12, 20, 3000, rule));
        GridFilter<double> filter =
            name == "growth" ? growth
            : name == "cubic" ? cubic
            : track;
        CsvTable exact = Reference(name);
        double[][] columns =
        [
            .. ((string[])["z", "mean", "sd", "loglik", "median"]).Select(column => exact.Numbers(column)),
        ];
        for (int k = 0; k < exact.Count; k++)
        {
            (
                name == "growth" ? () => growth.Predict(k + 1)
                : name == "cubic" ? cubic.Predict
                : (Action)track.Predict
            )();
            _ =
                name == "growth" ? growth.UpdateSquare(columns[0][k])
                : name == "cubic" ? cubic.UpdateCube(columns[0][k])
                : track.UpdateBearing(columns[0][k]);
            Near(columns[1][k], filter.Mean, 1e-5, $"mean {k}");
            Near(columns[2][k], filter.StdDev, 1e-5, $"sd {k}");
            Near(columns[3][k], filter.LogLikelihood, 1e-5, $"log-likelihood {k}");
        }

        // The reference's own quantiles are good to 2e-3.
        Close(
            [exact.Numbers("q025")[^1], columns[4][^1], exact.Numbers("q975")[^1]],
            [filter.CredibleInterval(0).Low, filter.Median, filter.CredibleInterval(0).High],
            2e-3
        );
        Near(0, filter.LostMass, 1e-6);
    }

    [Fact]
    public void Two_ranges_have_the_known_modes_and_evidence()
    {
        var axis = new GridAxis(-60, 60, 1200);
        var filter = new TwoRanges.GridFilter(new TwoRanges(), axis, axis);
        Near(-5.85308, filter.UpdateRanges((6, 6)).LogLikelihood, 1e-5);
        Close(
            [-1.929, 1.929, 0.583],
            [
                filter.Mean.X,
                filter.Mean.Y,
                filter.Expectation(p =>
                    p.Y - p.X < 4.99 ? 1
                    : p.Y - p.X < 5.01 ? 0.5
                    : 0
                ),
            ],
            5e-4
        );
        Close([0.92, -0.92], [filter.Mode.X, filter.Mode.Y], axis.Step);
        var marginal = new double[axis.Count];
        filter.CopyMarginalTo(0, marginal);
        Close(filter.Mean.X, marginal.Select((density, i) => density * axis[i] * axis.Step).Sum());
    }

    [Fact]
    public void In_two_dimensions_it_agrees_with_the_Kalman_filter()
    {
        var model = new Cart { Density = 2 };
        var grid = new Cart.GridFilter(model, new GridAxis(-12, 12, 70), new GridAxis(-12, 12, 60, GridRule.Trapezoid));
        Cart.IFilter[] filters = [new Cart.Ekf(model), grid];
        foreach ((double dt, double density) in ((double, double)[])[(1, 2), (1, 2), (0, 2), (1, 3), (1.2, 3)])
        {
            model.Density = density;
            Array.ForEach(filters, filter => filter.Predict(dt));
            Array.ForEach(filters, filter => filter.UpdatePosition(dt));
        }

        Close(
            [filters[0].Mean.A, filters[0].Mean.B, filters[0].LogLikelihood, .. CovarianceOf(filters[0])],
            [grid.Mean.A, grid.Mean.B, grid.LogLikelihood, .. CovarianceOf(grid)],
            1e-3
        );
    }

    [Fact]
    public void With_only_discrete_state_it_is_the_forward_pass_of_a_hidden_Markov_model()
    {
        var model = new FaintSignal();
        var filter = new FaintSignal.GridFilter(model);
        double on = 0.2,
            logLikelihood = 0;
        for (int k = 0; k < 100; k++)
        {
            model.ChanceOfOn[0] = k < 50 ? 0.05 : 0.3;
            double z = Math.Sin(k * k) + (k / 20 % 2),
                predicted = on * 0.9 + (1 - on) * model.ChanceOfOn[0];
            double present = predicted * Math.Exp(-0.5 * (z - 1) * (z - 1)),
                absent = (1 - predicted) * Math.Exp(-0.5 * z * z);
            (on, logLikelihood) = (
                present / (present + absent),
                logLikelihood + Math.Log((present + absent) / Math.Sqrt(Math.Tau))
            );
            filter.Predict();
            filter.UpdatePower(z);
            Close(
                [on, on, on > 0.5 ? 1 : 0, logLikelihood],
                [filter.Probability(0, true), filter.Density(true), filter.Mean ? 1 : 0, filter.LogLikelihood],
                1e-12
            );
        }
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void An_angle_wraps_beside_a_discrete_field()
    {
        static T Run<T>(T filter)
            where T : Spinner.IFilter
        {
            foreach (double z in (double[])[-3, -2.8, -2.9, 3.1, 2.9, 3.1])
            {
                filter.Predict();
                filter.UpdateDial(z);
            }

            return filter;
        }

        Spinner.GridFilter grid = Run(new Spinner.GridFilter(new Spinner(), GridAxis.Circle(2000)));
        var runs = Seeds(30, seed => Run(new Spinner.ParticleFilter(new Spinner(), Particles(20_000, seed))));
        MeanIs(grid.Probability(1, true), runs.Select(run => run.Probability(1, true)));
        MeanIs(0, runs.Select(run => ModelMath.WrapAngle(run.Mean.Angle - grid.Mean.Angle)));
        MeanIs(0, runs.Select(run => ModelMath.WrapAngle(run.Quantile(0, 0.9) - grid.Quantile(0, 0.9))));
        MeanIs(1, runs.Select(run => Math.Exp(run.LogLikelihood - grid.LogLikelihood)));
    }

    [Fact]
    public void Mass_beyond_the_edge_is_reported()
    {
        var filter = new Walk.GridFilter(new Walk(), new GridAxis(-10, 1, 1100));
        Near(0.158655, filter.LostMass, 1e-5);
        Assert.Contains("Widen the axes", Assert.Throws<FilterException>(() => filter.Predict(u: 100)).Message);
    }

    [Fact]
    public void A_grid_that_cannot_work_is_refused()
    {
        var huge = new GridAxis(0, 1, 100_000);
        Assert.Contains(
            "limit is 4,194,304",
            Assert.Throws<ArgumentException>(() => new TwoRanges.GridFilter(new TwoRanges(), huge, huge)).Message
        );
        Assert.Contains(
            "X, Y",
            Assert.Throws<ArgumentException>(() => new TwoRanges.GridFilter(new TwoRanges(), huge)).Message
        );
        Assert.Contains(
            "GridAxis.Circle",
            Assert.Throws<ArgumentException>(() => new Spinner.GridFilter(new Spinner(), huge)).Message
        );
        Assert.Contains(
            "Use more cells",
            Assert
                .Throws<FilterException>(() =>
                    new Walk.GridFilter(new Walk { Drift = 0.01 }, new GridAxis(-9, 9, 50)).Predict()
                )
                .Message
        );
    }
}
