namespace ModelGen.Tests;

/// <summary>A grid with no axes must not drop a regime whose parameters are out of range.</summary>
public class ChainFaultTests
{
    [Fact]
    public void A_fault_in_one_regime_throws_and_changes_nothing()
    {
        var model = new Shifts();
        var filter = new Shifts.GridFilter(model);
        filter.Predict();
        filter.UpdateCalls(3);
        string before = Fingerprint(filter);

        foreach (
            double[] row in (double[][])
                [
                    [-0.002, 0.501, 0.501],
                    [1, 1, 1, 1],
                ]
        )
        {
            model.Switches[0] = row;
            Assert.Contains("'Switch'", Assert.Throws<FilterException>(filter.Predict).Message);
            Assert.Throws<FilterException>(filter.Predict);
        }

        model.Rates[1] = -1;
        Assert.Contains("'Calls'", Assert.Throws<FilterException>(() => filter.UpdateCalls(3)).Message);
        Assert.Throws<FilterException>(() => filter.UpdateCallsBatch([3, 4]));
        Assert.Equal(before, Fingerprint(filter));
    }

    [Fact]
    public void A_regime_that_is_impossible_cannot_fail()
    {
        var model = new Shifts();
        model.Rates[2] = -1;
        model.Switches[2] = [-1, 0, 0];
        var filter = new Shifts.GridFilter(model);
        Close(LogDensity.Poisson(3, 1), filter.UpdateCalls(3).LogLikelihood);
        filter.Predict();
        Close(0.1, filter.Probability(0, Pace.Brake));
    }
}

[StateSpaceModel(Filters.Grid)]
public partial class Shifts
{
    public double[][] Switches { get; } =
    [
        [8, 1, 1],
        [1, 8, 1],
        [1, 1, 8],
    ];

    public double[] Rates { get; } = [1, 4, 9];

    [Initial]
    public Pace Start(Noise n) => Pace.Coast;

    [Transition]
    public Pace Switch(Pace pace, Noise n) => (Pace)n.Categorical(Switches[(int)pace]);

    [Measurement]
    public int Calls(Pace pace, Noise n) => n.Poisson(Rates[(int)pace]);
}
