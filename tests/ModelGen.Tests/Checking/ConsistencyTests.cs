namespace ModelGen.Tests;

/// <summary>A <see cref="Cart"/> on a circle.</summary>
[StateSpaceModel(Filters.Ekf)]
public partial class Dial
{
    public record struct State([Angle] double Heading, double Rate);

    [Initial]
    public State Start(Noise n) => new(n.Normal(0, 0.2), n.Normal(0, 0.2));

    [Transition]
    public State Turn(State s, Noise n)
    {
        var (heading, rate) = n.IntegratedWhiteNoise(0.0025, 1);
        return new(s.Heading + s.Rate + heading, s.Rate + rate);
    }

    [Measurement]
    [return: Angle]
    public double Needle(State s, Noise n) => n.Normal(s.Heading, 0.1);
}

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

    [Theory]
    [InlineData(0.95, 1000, 0.758842)]
    [InlineData(0.99, 10_000, 0.924756)]
    public void A_gate_lowers_the_bounds_of_the_mean(double probability, int steps, double expected)
    {
        // A unit normal that is cut at ±z has the variance 1 − 2 z φ(z) / p.
        (Walk model, Noise noise) = (new Walk { Prior = 3, Drift = 0.3 }, new Noise(1));
        var filter = new Walk.Ekf(model);
        using ConsistencyCheck<double> check = filter.StartChecking();
        double truth = model.Start(noise);
        var passed = new List<double>();
        for (int k = 0; k < steps; k++)
        {
            truth = model.Move(truth, noise, f: 0.9);
            filter.Predict(f: 0.9);
            UpdateResult result = filter.UpdateDirect(model.Direct(truth, noise), Gate.Probability(probability));
            passed.AddRange(result.IsAccepted ? [result.Nis] : []);
        }

        ConsistencyReport report = Assert.Single(check.Reports());
        Assert.Equal((Verdict.Consistent, passed.Count), (report.Verdict, report.Count));
        Close(passed.Average(), report.Mean);
        Assert.InRange(expected, report.Lower, report.Upper);
        Assert.InRange(report.Upper, 0, 1);
    }

    [Theory]
    [InlineData(1, 2.5, "Direct: consistent; all 1 gated")]
    [InlineData(1, 50, "Direct: over-confident; all 1 gated")]
    [InlineData(20, 5.5, "Direct: over-confident; all 20 gated")]
    [InlineData(20, 1e150, "Direct: over-confident; all 20 gated")]
    public void A_sensor_whose_readings_were_all_gated_is_judged_by_them(int count, double sigmas, string text)
    {
        var filter = new Walk.Ekf(new Walk { Prior = 1, Blur = 0.01 });
        using ConsistencyCheck<double> check = filter.StartChecking();
        var noise = new Noise(1);
        Assert.All(Seeds(count, _ => filter.UpdateDirect(noise.Normal(sigmas, 0.01), Gate.Nis(4))), result =>
            Assert.False(result.IsAccepted)
        );

        ConsistencyReport report = Assert.Single(check.Reports());
        Assert.Equal(text, report.ToString());
        Assert.All([report.Mean, report.Expected, report.Lower, report.Upper, report.Whiteness], value =>
            Assert.True(double.IsFinite(value))
        );
    }

    [Theory]
    [InlineData(500, Verdict.Consistent)]
    [InlineData(20, Verdict.OverConfident)]
    public void Outliers_condemn_a_model_only_by_their_number(int period, Verdict verdict)
    {
        (Walk model, Noise noise) = (new Walk(), new Noise(1));
        var filter = new Walk.Ekf(model);
        using ConsistencyCheck<double> check = filter.StartChecking();
        double truth = model.Start(noise);
        for (int k = 1; k <= 1000; k++)
        {
            truth = model.Move(truth, noise);
            filter.Predict();
            double glitch = k % period == 0 ? 1e4 : 0;
            filter.UpdateDirect(model.Direct(truth, noise) + glitch, Gate.Probability(0.999));
        }

        Assert.Equal(verdict, Assert.Single(check.Reports()).Verdict);
    }

    [Fact]
    public void An_angle_that_a_gate_has_lost_is_judged_as_a_plain_number_is()
    {
        // A tight gate loses some of these filters by more than half a turn.
        int mostGated = 0;
        for (int seed = 1; seed <= 300; seed++)
        {
            (Cart model, Noise noise) = (new Cart { Density = 0.0025, Blur = 0.1 }, new Noise(seed));
            (Cart.Ekf plain, Dial.Ekf dial) = (new(model), new(new Dial()));
            using ConsistencyCheck<Pair> plainCheck = plain.StartChecking();
            using ConsistencyCheck<Dial.State> dialCheck = dial.StartChecking();
            plain.Reset(default, new Pair(0.2, 0.2));
            var truth = new Pair(noise.Normal(0, 0.2), noise.Normal(0, 0.2));
            for (int k = 0; k < 50; k++)
            {
                truth = model.Move(truth, 1, noise);
                double reading = model.Position(truth, noise);
                plain.Predict(1);
                dial.Predict();
                plain.UpdatePosition(reading, Gate.Probability(0.8));
                dial.UpdateNeedle(ModelMath.WrapAngle(reading), Gate.Probability(0.8));
            }

            Close(plainCheck.Reports()[0].Whiteness, dialCheck.Reports()[0].Whiteness, 1e-4);
            mostGated = Math.Max(mostGated, (int)dialCheck.Reports()[0].Gated);
        }

        Assert.InRange(mostGated, 30, 50);
    }

    [Fact]
    public void An_error_that_never_changes_counts_once()
    {
        var filter = new Walk.Ekf(new Walk { Drift = 0 });
        using ConsistencyCheck<double> check = filter.StartChecking();
        for (int k = 0; k < 100; k++)
        {
            filter.Predict();
            check.AddTruth(2);
        }

        // The quantiles of χ² with one degree of freedom at 5% and 97.5%.
        ConsistencyReport report = Assert.Single(check.Reports(falseAlarms: 0.1));
        Close([4, 0.00393214, 5.023886], [report.Mean, report.Lower, report.Upper], 1e-6);
    }

    [Fact]
    public void Following_a_gate_and_the_truth_allocates_nothing()
    {
        var filter = new Cart.Ekf(new Cart());
        using ConsistencyCheck<Pair> check = filter.StartChecking();
        AllocatesNothing(() =>
        {
            filter.Predict(1);
            filter.UpdatePosition(filter.Mean.A + 3, Gate.Nis(0.01));
            filter.UpdatePosition(filter.Mean.A, Gate.Nis(9));
            check.AddTruth(default);
        });
        Assert.Equal(22, check.Reports()[0].Gated);
    }

    private static IReadOnlyList<ConsistencyReport> Watch(Cart believed, Cart real, int seed)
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

        return check.Reports();
    }
}
