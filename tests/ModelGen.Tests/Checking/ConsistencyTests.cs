namespace ModelGen.Tests;

public class ConsistencyTests
{
    [Theory]
    [InlineData(1, Verdict.Consistent, "Position: consistent; mean NIS ")]
    [InlineData(1.0 / 3, Verdict.OverConfident, "Position: over-confident; mean NIS ")]
    [InlineData(3, Verdict.UnderConfident, "Position: under-confident; mean NIS 0.1")]
    public void The_verdict_tells_how_the_noise_is_tuned(double scale, Verdict verdict, string text)
    {
        for (int seed = 1; seed <= 10; seed++)
        {
            IReadOnlyList<ConsistencyReport> reports = Watch(
                new Cart { Density = scale * scale, Blur = scale },
                new Cart(),
                seed
            );
            Assert.Equal([verdict, verdict], reports.Select(report => report.Verdict));
            Assert.StartsWith(text, reports[0].ToString());
            Assert.EndsWith("expected 2", reports[1].ToString());
        }
    }

    [Fact]
    [Trait("Speed", "Statistical")]
    public void A_right_model_is_condemned_no_more_often_than_stated()
    {
        // Also with so little process noise that successive errors of the state are nearly the same.
        var reports = Seeds(600, seed =>
            Watch(
                new Cart { Density = seed % 2 + 1e-4 },
                new Cart { Density = seed % 2 + 1e-4 },
                seed,
                falseAlarms: 0.1
            )
        );
        MeanIs(0.1, reports.Select(each => each[0].Mean < each[0].Lower || each[0].Mean > each[0].Upper ? 1.0 : 0));
        MeanIs(0.1, reports.Select(each => each[0].Whiteness < 0.1 ? 1.0 : 0));
        Assert.InRange(
            reports.Average(each => each[1].Verdict == Verdict.Consistent ? 0.0 : 1),
            0,
            0.1 + Sigmas * Math.Sqrt(0.09 / 600)
        );
    }

    [Fact]
    public void Errors_of_the_right_size_that_repeat_are_called_correlated()
    {
        var filter = new Walk.Ekf(new Walk { Prior = 0, Drift = 0 });
        using ConsistencyCheck<double> check = filter.StartChecking();
        Assert.All(Seeds(500, k => filter.UpdateDirect(Math.Sqrt(2) * Math.Sin(k / 5.0))), result =>
            Assert.True(result.IsAccepted)
        );
        Assert.Equal(Verdict.Correlated, Assert.Single(check.Reports()).Verdict);
    }

    [Fact]
    public void The_innovation_and_its_covariance_come_on_request_without_allocating()
    {
        var filter = new Plane.Ekf(new Plane());
        filter.Reset(new Pair(1, 2), [2, 1, 1, 3]);
        using ConsistencyCheck<Pair> check = filter.StartChecking();
        filter.UpdateBoth(new(40, 0), Gate.Nis(9));
        Assert.Equal([39, -2, 3, 1, 1, 4], [.. check.Innovation, .. check.InnovationCovariance]);
        Close(3.0 / 5, filter.Nees(new(2, 2)));
        AllocatesNothing(() =>
        {
            filter.UpdateBoth(new(1, double.NaN));
            check.AddTruth(default);
        });
        Assert.Equal((22, 1, 1), (check.Reports()[0].Count, check.Reports()[0].Expected, check.Reports()[0].Gated));
    }

    private static IReadOnlyList<ConsistencyReport> Watch(
        Cart believed,
        Cart real,
        int seed,
        double falseAlarms = 0.001
    )
    {
        (Cart.Ekf filter, Noise noise) = (new Cart.Ekf(believed), new Noise(seed));
        using ConsistencyCheck<Pair> check = filter.StartChecking();
        Pair truth = real.Start(noise);
        for (int k = 0; k < 1000; k++)
        {
            filter.Predict(1);
            filter.UpdatePosition(real.Position(truth = real.Move(truth, 1, noise), noise));
            check.AddTruth(truth);
        }

        return check.Reports(falseAlarms);
    }
}
