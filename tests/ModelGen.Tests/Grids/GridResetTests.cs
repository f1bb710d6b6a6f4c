using MathNet.Numerics.Distributions;

namespace ModelGen.Tests;

[StateSpaceModel(Filters.Grid)]
public partial class Room
{
    public record struct State(double X, double Y, double Z);

    [Initial]
    public State Start(Noise n) => new(n.Normal(1, 3), n.Normal(1, 3), n.Normal(1, 3));

    [Transition]
    public State Move(State s, Noise n) => new(n.Normal(s.X, 3), n.Normal(s.Y, 3), n.Normal(s.Z, 3));
}

public class GridResetTests
{
    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(0, 10)]
    [InlineData(0.99, 0.004)]
    [InlineData(1, 1e-9)]
    [InlineData(-4, 1e6)]
    public void A_reset_reports_the_mass_beyond_the_edges(double mean, double stdDev)
    {
        var filter = new Walk.GridFilter(new Walk(), new GridAxis(-10, 1, 50));
        filter.Reset(mean, stdDev);
        Near(Normal.CDF(mean, stdDev, -10) + Normal.CDF(1, stdDev, mean), filter.LostMass, 1e-12);
    }

    [Fact]
    public void An_exact_value_or_an_angle_loses_nothing()
    {
        var walk = new Walk.GridFilter(new Walk(), new GridAxis(-10, 1, 50));
        walk.Reset(1, 0);
        var spinner = new Spinner.GridFilter(new Spinner(), GridAxis.Circle(100));
        spinner.Reset(new(3, true), new Spinner.State(2, false));
        Assert.Equal((0, 0), (walk.LostMass, spinner.LostMass));
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0.5, -0.3, 0.2)]
    [InlineData(0.999, 0, 0)]
    [InlineData(-1, 0, 0)]
    [InlineData(1, 0.6, 0.6)]
    public void At_a_corner_the_mass_that_stays_is_an_orthant_probability(double xy, double xz, double yz)
    {
        var axis = new GridAxis(0, 30, 12);
        var filter = new Room.GridFilter(new Room(), axis, axis, axis);
        filter.Reset(default, [1, xy, xz, xy, 1, yz, xz, yz, 1]);

        // Sheppard's formula. The quadrature allows 1e-8 a panel, and has some hundreds of them.
        double orthant = 1.0 / 8 + (Math.Asin(xy) + Math.Asin(xz) + Math.Asin(yz)) / (4 * Math.PI);
        Near(1 - orthant, filter.LostMass, 1e-6);
    }
}
