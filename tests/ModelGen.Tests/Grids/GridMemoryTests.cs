namespace ModelGen.Tests;

/// <summary>A transition that is NaN from negative cells, and one that reaches every cell.</summary>
[StateSpaceModel(Filters.Grid)]
public partial class Leaky
{
    public bool HasHeavyTails { get; set; }

    [Initial]
    public double Start(Noise n) => n.Normal(0.5, 1);

    [Transition]
    public double Move(double x, double scale, Noise n) =>
        HasHeavyTails ? n.Laplace(x, scale) : n.Normal(Math.Sqrt(x), scale);

    [Measurement]
    public double See(double x, Noise n) => n.Normal(x, 1);
}

public class GridMemoryTests
{
    [Fact]
    public void A_grid_of_4096_cells_takes_under_a_megabyte_of_the_heap()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        var filter = new Walk.GridFilter(new Walk { Prior = 3, Drift = 0.3 }, new GridAxis(-400, 400, 4096));
        filter.Predict(f: 0.9);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        Close(Math.Sqrt(0.81 * 9 + 0.09), filter.StdDev);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_step_allocates_nothing_as_the_kernel_widens_or_fails_in_some_cells(bool hasHeavyTails)
    {
        var filter = new Leaky.GridFilter(new Leaky { HasHeavyTails = hasHeavyTails }, new GridAxis(-6, 8, 300));
        double scale = 0.1;
        AllocatesNothing(() =>
        {
            scale *= 1.2;
            filter.Predict(scale);
            filter.Predict(scale);
            filter.UpdateSee(1);
            filter.Reset(0.5, 3);
        });
    }

    [Fact]
    public void Kept_rows_give_the_same_bits_as_new_ones()
    {
        var axis = new GridAxis(-6, 8, 300);
        var filter = new Leaky.GridFilter(new Leaky(), axis);
        foreach (double scale in (double[])[0.5, 0.5, 0.3, 0.3, 0.4, 0.5, 0.6, 0.6, 0.6])
        {
            var fresh = new Leaky.GridFilter(new Leaky(), axis);
            fresh.CopyFrom(filter);
            fresh.Predict(scale);
            filter.Predict(scale);
            Assert.Equal(fresh.Weights, filter.Weights);
        }
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_matrix_that_is_too_large_to_keep_is_still_right()
    {
        // Every cell reaches nearly all of the 5,000, which is more shares than are ever kept.
        var filter = new Leaky.GridFilter(new Leaky { HasHeavyTails = true }, new GridAxis(-50, 50, 5000));
        filter.Reset(0, 3);
        filter.Predict(2);
        filter.Predict(2);

        // The sum over cells has a relative error of about (step / scale)² / 12, and the edges cut off 1e-7.
        Close(9 + 2 * 8, filter.Covariance(0, 0), 1e-4);
    }

    [Fact]
    public void A_transition_that_fails_in_every_cell_names_the_cause()
    {
        var filter = new Leaky.GridFilter(new Leaky(), new GridAxis(-6, -1, 50));
        Assert.Contains("'Move' gives NaN", Assert.Throws<FilterException>(() => filter.Predict(1)).Message);
    }
}
