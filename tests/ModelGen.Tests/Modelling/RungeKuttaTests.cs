namespace ModelGen.Tests;

/// <summary>An oscillator, whose flow is a rotation.</summary>
[StateSpaceModel(Filters.Ekf | Filters.Ukf | Filters.Particle | Filters.RaoBlackwellized, KeepSampled = ["V"])]
public partial class Oscillator
{
    public record struct State(double X, double V);

    [Initial]
    public State Start(Noise n) => new(n.Normal(1, 0.3), 0);

    [Transition]
    public State Swing(State s, double dt, int steps, Noise n) =>
        ModelMath.RungeKutta4(at => new State(at.V, -at.X), s, dt, steps);
}

public class RungeKuttaTests
{
    [Fact]
    public void One_step_of_growth_is_the_exponentials_series_to_the_fourth_power() =>
        Close(1 + 0.5 + 0.25 / 2 + 0.125 / 6 + 0.0625 / 24, ModelMath.RungeKutta4(x => x, 1.0, 0.5), 1e-15);

    [Fact]
    public void Twice_the_steps_leave_a_sixteenth_of_the_error()
    {
        // The time is a field, and x = 1 / (1 + t²).
        static double ErrorOf(int steps) =>
            ModelMath.RungeKutta4(s => (1, -2 * s.T * s.X * s.X), (T: 0.0, X: 1.0), 2, steps).X - 0.2;
        Near(16, ErrorOf(100) / ErrorOf(200), 0.5);
    }

    [Fact]
    public void Gaussian_filters_carry_the_moments_along_the_flow()
    {
        var model = new Oscillator();
        foreach (
            Oscillator.IFilter filter in new Oscillator.IFilter[]
            {
                new Oscillator.Ekf(model),
                new Oscillator.Ukf(model),
            }
        )
        {
            filter.Predict(dt: 1, steps: 200);
            (double sin, double cos) = Math.SinCos(1);
            Close([cos, -sin], [filter.Mean.X, filter.Mean.V]);
            Close([0.09 * cos * cos, -0.09 * sin * cos, -0.09 * sin * cos, 0.09 * sin * sin], CovarianceOf(filter));
        }
    }

    [Fact]
    public void A_particle_gets_the_bits_of_the_plain_method()
    {
        var model = new Oscillator();
        var filter = new Oscillator.ParticleFilter(model, Particles(19));
        Oscillator.State[] before = [.. Enumerable.Range(0, 19).Select(filter.Particle)];
        filter.Predict(0.7, 3);
        Assert.All(before, (state, i) => Assert.Equal(model.Swing(state, 0.7, 3, Noise.None), filter.Particle(i)));
        Assert.True(double.IsFinite(filter.Mean.X));
        AllocatesNothing(() => filter.Predict(0.7, 3));
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, -1)]
    public void Too_few_steps_are_an_error_that_changes_nothing(double dt, int steps)
    {
        var model = new Oscillator();
        Assert.Throws<ArgumentOutOfRangeException>(nameof(steps), () => model.Swing(default, dt, steps, Noise.None));
        Oscillator.IFilter[] filters = [new Oscillator.Ekf(model), new Oscillator.ParticleFilter(model)];
        foreach (Oscillator.IFilter filter in filters)
        {
            string before = Fingerprint(filter);
            Assert.Contains(
                "fewer than 1 step",
                Assert.Throws<FilterException>(() => filter.Predict(dt, steps)).Message
            );
            filter.Predict(dt: 0, steps: 0);
            Assert.Equal(before, Fingerprint(filter));
        }
    }

    [Fact]
    public void A_struct_with_anything_but_doubles_is_refused_even_if_its_size_would_do()
    {
        Assert.Throws<ArgumentException>("state", () => ModelMath.RungeKutta4(x => x, (1f, 2f), 1));
        Assert.Throws<ArgumentException>("state", () => ModelMath.RungeKutta4(x => x, (1.0, 2L), 1));
        Assert.Throws<ArgumentException>("state", () => ModelMath.RungeKutta4(x => x, DateTime.MinValue, 1));
        Assert.Throws<ArgumentException>("state", () => ModelMath.RungeKutta4(x => x, Geometry.Rotation.Identity, 1));
    }
}
