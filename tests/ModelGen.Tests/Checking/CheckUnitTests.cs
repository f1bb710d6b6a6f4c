namespace ModelGen.Tests;

public class CheckUnitTests
{
    [Fact]
    public void Reports_are_the_same_in_any_units_and_from_every_filter()
    {
        var noise = new Noise(1);
        double Unit() => Math.Pow(10, noise.Uniform(-9, 9));
        for (int seed = 1; seed <= 20; seed++)
        {
            var plain = new Surveyed();
            double[] expected = Figures(plain, new Surveyed.Ekf(plain), seed);
            var scaled = new Surveyed
            {
                PositionUnit = Unit(),
                SpeedUnit = Unit(),
                ReadingUnit = Unit(),
            };

            // The check forgets a rejected reading at 1e-6 standard deviations, and rounding can shift that by a step.
            Close(expected, Figures(scaled, new Surveyed.Ekf(scaled), seed), 1e-6);
            Close(expected, Figures(scaled, new Surveyed.Ukf(scaled), seed), 1e-6);
            Close(expected, Figures(scaled, new Surveyed.SquareRootEkf(scaled), seed), 1e-6);
            Close(expected, Figures(scaled, new Surveyed.InformationFilter(scaled), seed), 1e-6);
        }
    }

    [Theory]
    [InlineData(1e-18, 0)]
    [InlineData(1, 0)]
    [InlineData(1e18, 0)]
    [InlineData(1e-18, 1e-9)]
    public void A_wrong_Jacobian_is_found_in_any_units(double slope, double state)
    {
        Assert.True(
            new Sloped { Slope = slope, Claimed = slope }
                .CheckSeeJacobian(state)
                .IsCorrect
        );
        Assert.False(
            new Sloped { Slope = slope, Claimed = 2 * slope }
                .CheckSeeJacobian(state)
                .IsCorrect
        );
        Assert.False(
            new Sloped { Slope = slope, Claimed = 0 }
                .CheckSeeJacobian(state)
                .IsCorrect
        );
    }

    private static double[] Figures<T>(Surveyed model, T filter, int seed)
        where T : GaussianFilter<Pair>, Surveyed.IFilter
    {
        static double[] Of(ConsistencyReport r) =>
            [r.Count, r.Mean, r.Expected, r.Lower, r.Upper, r.Gated, (int)r.Verdict];

        using ConsistencyCheck<Pair> check = filter.StartChecking();
        model.Run(filter, check, seed, 100, _ => Gate.Probability(0.98));
        IReadOnlyList<ConsistencyReport> reports = check.Reports();
        return [.. reports.SelectMany(Of), reports[0].Whiteness, reports[1].Whiteness];
    }
}

[StateSpaceModel(Filters.Ekf)]
public partial class Sloped
{
    public double Slope { get; init; }
    public double Claimed { get; init; }

    [Initial]
    public double Start(Noise n) => n.Normal(0, 1);

    [Transition]
    public double Move(double x, Noise n) => n.Normal(x, 1);

    [Measurement]
    public double See(double x, Noise n) => n.Normal(Slope * x, 1);

    public partial void SeeJacobian(double x, Span<double> jacobian) => jacobian[0] = Claimed;
}
