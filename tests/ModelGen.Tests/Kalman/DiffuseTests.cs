using System.Runtime.CompilerServices;

namespace ModelGen.Tests;

/// <summary>z = A + B x, where A may drift.</summary>
[StateSpaceModel(Filters.Information)]
public partial class Regression
{
    public double Drift { get; init; }

    [Initial]
    public Pair Start(Noise n) => new(n.Normal(0, 1), n.Normal(0, 1));

    [Transition]
    public Pair Move(Pair s, Noise n, double keep = 1) => new(n.Normal(s.A, Drift), keep * s.B);

    [Measurement]
    public double At(Pair s, double x, Noise n) => n.Normal(s.A + s.B * x, 1);
}

/// <summary>A level with a slope, and a seasonal of 12 as dummies or as harmonics.</summary>
[StateSpaceModel(Filters.Information)]
public partial class Seasonal
{
    [InlineArray(13)]
    public struct State
    {
        private double first;
    }

    public bool IsHarmonic { get; init; }

    [Initial]
    public State Start(Noise n) => default;

    [Transition]
    public State Move(State s, Noise n)
    {
        State next = default;
        next[0] = n.Normal(s[0] + s[1], Math.Sqrt(0.001));
        next[1] = n.Normal(s[1], 1e-3);
        double sum = s[12];
        for (int i = 2; i < 12; i += 2)
        {
            (double sin, double cos) = Math.SinCos(Math.PI * i / 12);
            next[i] = cos * s[i] + sin * s[i + 1];
            next[i + 1] = IsHarmonic ? cos * s[i + 1] - sin * s[i] : s[i];
            next[i] = IsHarmonic ? next[i] : s[i - 1];
            sum += s[i] + s[i + 1];
        }

        next[2] = n.Normal(IsHarmonic ? next[2] : -sum, Math.Sqrt(1e-5));
        next[12] = IsHarmonic ? -s[12] : s[11];
        return next;
    }

    [Measurement]
    public double Month(State s, Noise n)
    {
        double harmonics = s[4] + s[6] + s[8] + s[10] + s[12];
        return n.Normal(s[0] + s[2] + (IsHarmonic ? harmonics : 0), Math.Sqrt(0.0035));
    }
}

public class DiffuseTests
{
    [Theory]
    [InlineData(2000, 1)]
    [InlineData(5e5, 1)]
    [InlineData(1.7e9, 86400)]
    [InlineData(1.7e9, 1)]
    [InlineData(1e12, 1e11)]
    [InlineData(1e-12, 1e-15)]
    public void A_regressor_may_have_any_size_and_offset(double first, double step)
    {
        var filter = new Regression.InformationFilter(new Regression());
        filter.ResetToNoInformation();
        for (int k = 0; k < 30; k++)
        {
            Assert.Equal(k >= 2, filter.HasEstimate);
            filter.UpdateAt(0.5 * k, first + step * k);
        }

        // Least squares: the sum of (k − 14.5)² is 2247.5.
        Close([0.5, 1 / Math.Sqrt(2247.5)], [filter.Mean.B * step, filter.StdDev.B * step], 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.1)]
    [InlineData(1.7e9)]
    public void A_regressor_that_never_changes_never_gives_an_estimate(double x)
    {
        var filter = new Regression.InformationFilter(new Regression { Drift = 0.5 });
        filter.ResetToNoInformation();
        for (int k = 0; k < 5000; k++)
        {
            filter.UpdateAt(Math.Sin(k), x);
            filter.Predict();
        }

        Assert.False(filter.HasEstimate);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_month_that_is_never_read_stays_unknown(bool isHarmonic)
    {
        var filter = new Seasonal.InformationFilter(new Seasonal { IsHarmonic = isHarmonic });
        filter.ResetToNoInformation();
        for (int month = 0; month < 12 * 100 + 7; month++)
        {
            filter.UpdateMonth(month % 12 == 7 ? double.NaN : Math.Sin(month));
            filter.Predict();
        }

        Assert.False(filter.HasEstimate);
        filter.UpdateMonth(0);
        Assert.True(filter.HasEstimate);
    }

    [Fact]
    public void A_field_that_decays_unread_stays_unknown()
    {
        var filter = new Regression.InformationFilter(new Regression());
        filter.ResetToNoInformation();
        for (int k = 0; k < 2000; k++)
        {
            filter.UpdateAt(3, x: 0);
            filter.Predict(keep: 0.5);
        }

        filter.UpdateAt(5, x: 1);
        Close([3, 2], [filter.Mean.A, filter.Mean.B]);
    }

    [Fact]
    public void Iterating_needs_no_estimate()
    {
        var filter = new Cart.InformationFilter(new Cart(), new() { Iterations = 3 });
        filter.ResetToNoInformation();
        filter.UpdatePosition(1);
        filter.Predict(2);
        filter.UpdatePosition(7);
        Close([7, 3], [filter.Mean.A, filter.Mean.B]);
    }

    [Fact]
    public void The_diffuse_smoother_has_the_steps_before_the_first_estimate()
    {
        Regression.InformationFilter[] filters =
        [
            .. Seeds(3, _ => new Regression.InformationFilter(new() { Drift = 0.5 })),
        ];
        using Smoother<Pair> whole = filters[0].StartDiffuseSmoothing();
        using Smoother<Pair> recent = filters[1].StartDiffuseSmoothing(lag: 25);
        using Smoother<Pair> fromEstimate = filters[2].StartSmoothing();
        foreach (Regression.InformationFilter filter in filters)
        {
            filter.ResetToNoInformation();
            for (int k = 0; k < 60; k++)
            {
                int isOn = k >= 40 ? 1 : 0;
                filter.UpdateAt(Math.Sin(k * k + 1) + 5 * isOn, isOn);
                filter.Predict();
            }
        }

        // From statsmodels, with an exact diffuse start.
        Close([0.325340, 0.517749], [whole.Mean(0).A, whole.Mean(40).A], 1e-6);
        Assert.Equal([60, 35, 20], [whole.LastStep, recent.FirstStep, fromEstimate.LastStep]);
        Assert.Equal(whole.Mean(35), recent.Mean(35));
        Close(whole.StdDev(40).B, fromEstimate.StdDev(0).B);
    }

    [Fact]
    public void A_field_that_was_overwritten_unread_has_no_smoothed_value()
    {
        var filter = new Regression.InformationFilter(new Regression());
        filter.ResetToNoInformation();
        using Smoother<Pair> smoother = filter.StartDiffuseSmoothing();
        Assert.Throws<InvalidOperationException>(() => smoother.Mean(0));
        filter.Predict(keep: 0);
        filter.UpdateAt(3, x: 1);
        Assert.Equal(new Pair(3, double.NaN), smoother.Mean(0));
        Assert.Equal(new Pair(1, double.PositiveInfinity), smoother.StdDev(0));
    }

    [RecordedDataFact]
    public void Seatbelts_matches_statsmodels()
    {
        string path = Path.Combine(RecordedDataFactAttribute.Folder("series"), "seatbelts.csv");
        var filter = new Seasonal.InformationFilter(new Seasonal());
        filter.ResetToNoInformation();
        using Smoother<Seasonal.State> smoother = filter.StartDiffuseSmoothing();
        foreach (double drivers in CsvTable.Read(path, "drivers").Numbers("drivers"))
        {
            filter.UpdateMonth(Math.Log(drivers));
            filter.Predict();
        }

        int[] months = [0, 5, 100];
        Near(187.433078, filter.LogLikelihood, 1e-6);
        Close([7.408416, 7.410772, 7.362981], months.Select(month => smoother.Mean(month)[0]), 1e-7);
        Close([0.039747, 0.030556, 0.030489], months.Select(month => smoother.StdDev(month)[0]), 1e-6);
    }
}
