namespace ModelGen.Tests;

/// <summary>A reading of 0 or 10 volts makes the other state e⁻⁵⁰ times as likely.</summary>
public class RareStateTests
{
    private static readonly double LogPeak = -0.5 * Math.Log(2 * Math.PI);

    // After 40 of these, being on has a probability of e⁻²⁰⁰⁰. At the end it is e⁵⁰ times as likely as being off.
    private static readonly double[] OffThenOn = [.. Enumerable.Repeat(0.0, 40), .. Enumerable.Repeat(10.0, 41)];

    [Fact]
    public void A_state_comes_back_from_e_to_the_minus_2000()
    {
        var filter = new StiffSwitch.GridFilter(new StiffSwitch());
        using GridSmoother<bool> smoother = filter.StartSmoothing();
        foreach (double volts in OffThenOn)
        {
            filter.Predict();
            filter.UpdateVolts(volts);
        }

        double expected = Math.Log(0.5) + 81 * LogPeak - 2000;
        Close(expected, filter.LogLikelihood, 1e-13);
        foreach (int step in (int[])[0, 40, 81])
        {
            Near(-50, Math.Log(smoother.Probability(step, 0, false)), 1e-9);
        }

        var path = new bool[82];
        Close(expected, smoother.CopyLikeliestPathTo(path), 1e-13);
        Assert.DoesNotContain(false, path);
    }

    [Fact]
    public void So_does_a_regime_beside_a_continuous_field()
    {
        var filter = new StiffSwitchAndLevel.GridFilter(new StiffSwitchAndLevel(), new GridAxis(-9, 9, 300));
        using GridSmoother<StiffSwitchAndLevel.State> smoother = filter.StartSmoothing();
        foreach (double volts in OffThenOn)
        {
            filter.Predict();
            filter.UpdateVolts(volts);
        }

        Close(Math.Log(0.5) + 81 * LogPeak - 2000, filter.LogLikelihood, 1e-12);
        Near(-50, Math.Log(smoother.Probability(40, 1, false)), 1e-8);
        Close(1, smoother.StdDev(40).Level);
    }

    [Theory]
    [InlineData(1e-30)]
    [InlineData(1e-290)]
    public void A_very_rare_choice_is_kept(double chance)
    {
        var plain = new StiffSwitch.GridFilter(new StiffSwitch { ChanceAtStart = 0, TurnsOn = chance });
        var model = new StiffSwitchAndLevel { ChanceAtStart = 0, TurnsOn = chance };
        var mixed = new StiffSwitchAndLevel.GridFilter(model, new GridAxis(-9, 9, 60));
        plain.Predict();
        mixed.Predict();

        // This is 90 standard deviations from on, and 100 from off.
        double expected = Math.Log(chance) + LogPeak - 0.5 * 90 * 90;
        Close(expected, plain.UpdateVolts(100).LogLikelihood, 1e-12);
        Close(expected, mixed.UpdateVolts(100).LogLikelihood, 1e-12);
    }

    [Fact]
    public void A_step_in_logarithms_allocates_nothing()
    {
        var filter = new StiffSwitch.GridFilter(new StiffSwitch());
        AllocatesNothing(() =>
        {
            filter.UpdateVolts(-100);
            filter.Predict();
        });
    }
}
