using ModelGen;
using static Pinned.Report;

namespace Pinned;

internal static class GridRuns
{
    public static void All()
    {
        Continuous();
        Discrete();
        var grid = new Vane.GridFilter(new Vane(), GridAxis.Circle(count: 90));
        Circular("vane.grid", grid);
        Circular("vane.ukf", new Vane.Ukf(new Vane()));
    }

    private static void Continuous()
    {
        var cart = new Cart(jolts: 0.4);
        GridAxis[] axes = [new(min: -5, max: 9, count: 50), new(-3, 4, 36, GridRule.Trapezoid)];
        var filter = new Cart.GridFilter(model: cart, axes: axes);
        GaussianRuns.Drive(filter, steps: 2);
        var other = new Cart.GridFilter(cart, axes[0], axes[1]);
        Checkpoint("grid", filter.Save, other.Load);
        GaussianRuns.Moments("grid", other);
        Result("grid.score", other.ScoreRadar(new(1, 1), 1));

        GridAxis axis = other.AxisOf(field: 1)!;
        var marginal = new double[axis.Count];
        other.CopyMarginalTo(field: 1, destination: marginal);
        Exact("grid.axis", axis.Min, axis.Max, axis.Step, axis.Rule, axis[3]);
        Numbers("grid.posterior", marginal[20], other.Density(new(2, 1)), other.Mode.Position, other.Median.Speed);
        Exact("grid.cells", other.Count, other.Cell(index: 77).Speed, other.LostMass < 1e-3);
    }

    private static void Discrete()
    {
        var filter = new Door.GridFilter(new Door());
        filter.Predict();
        Result("door.look", filter.UpdateLook(true));
        Exact("door", filter.Mean, filter.Probability(0, true), filter.ScoreLook(false).LogLikelihood);
    }

    private static void Circular(string name, Vane.IFilter filter)
    {
        filter.Predict();
        filter.UpdateRead(-3);
        GaussianRuns.Moments(name, filter);
    }
}
