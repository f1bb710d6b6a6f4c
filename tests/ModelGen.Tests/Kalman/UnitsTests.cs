namespace ModelGen.Tests;

/// <summary>A nonlinear model in which each field, each reading and the time have a unit of their own.</summary>
[StateSpaceModel(Filters.Ekf | Filters.EkfBank | Filters.Ukf | Filters.SquareRootEkf | Filters.Information)]
public partial class InAnyUnits
{
    public record struct State(double X, double V, double Bias, [Angle] double Phase);

    public record struct Reading(double Range, double Sum);

    public State Units { get; init; } = new(1, 1, 1, 1);

    public Reading ReadingUnits { get; init; } = new(1, 1);

    public double TimeUnit { get; init; } = 1;

    [Initial]
    public State Start(Noise n) =>
        new(Units.X * n.Normal(4, 1), Units.V * n.Normal(1, 0.5), Units.Bias * n.Normal(0, 2), n.Normal(3, 0.1));

    [Transition]
    public State Move(State s, double dt, Noise n)
    {
        double seconds = dt / TimeUnit;
        double speed = s.V / Units.V;
        var (position, velocity) = n.IntegratedWhiteNoise(0.1, seconds);
        return new(
            s.X + Units.X * (speed * seconds + position),
            s.V + Units.V * (0.1 * seconds * Math.Sin(s.Phase) + velocity),
            s.Bias,
            n.Normal(s.Phase + 0.2 * speed * seconds, 0.01)
        );
    }

    [Measurement]
    public Reading Both(State s, Noise n)
    {
        double x = s.X / Units.X;
        double shared = n.Normal(0, 0.1);
        return new(
            ReadingUnits.Range * (n.Normal(Math.Sqrt(x * x + 9), 0.3) + shared),
            ReadingUnits.Sum * (n.Normal(x + s.Bias / Units.Bias, 0.2) + shared)
        );
    }

    [Measurement]
    public double Exact(State s, Noise n) => ReadingUnits.Sum * (s.V / Units.V + 0.1 * s.Bias / Units.Bias);

#pragma warning disable MG0016 // An overridable method is opaque, so its slopes are differences.
    [Measurement]
    public double Hidden(State s, Noise n) => n.Normal(Unseen(s.V, s.Bias), 0.5 * ReadingUnits.Range);
#pragma warning restore MG0016

    public virtual double Unseen(double speed, double bias) =>
        ReadingUnits.Range * (Math.Sin(speed / Units.V) + Math.Exp(0.1 * bias / Units.Bias));

    [Measurement]
    [return: Angle]
    public double Dial(State s, Noise n) => n.Normal(s.Phase, 0.05);
}

public class UnitsTests
{
    private const int Steps = 8;

    [Theory]
    [InlineData("Ekf")]
    [InlineData("Ukf")]
    [InlineData("SquareRootEkf")]
    [InlineData("InformationFilter")]
    [InlineData("iterated")]
    [InlineData("diffuse")]
    public void Other_units_rescale_the_estimates_the_smoother_and_the_check_and_change_nothing_else(string kind)
    {
        double[] expected = [.. Run(kind, new InAnyUnits())];
        Assert.All(RandomUnits(), model => Close(expected, Run(kind, model), 1e-7));
    }

    [Fact]
    public void Other_units_rescale_a_bank()
    {
        static double[] Run(InAnyUnits model)
        {
            var bank = new InAnyUnits.EkfBank(model, 1);
            for (int k = 0; k < Steps; k++)
            {
                bank.Predict(0.5 * model.TimeUnit);
                bank.UpdateBoth([ReadingAt(k, model)]);
                bank.UpdateExact([k % 4 == 3 ? model.ReadingUnits.Sum : double.NaN]);
            }

            return [.. Unscaled(bank.Mean(0), model), .. Unscaled(bank.StdDev(0), model)];
        }

        Assert.All(RandomUnits(), model => Close(Run(new InAnyUnits()), Run(model), 1e-7));
    }

    private static InAnyUnits[] RandomUnits()
    {
        var random = new Random(1);
        double Unit() => Math.Pow(10, random.Next(3) == 0 ? 18 * random.NextDouble() - 9 : 18 * random.Next(2) - 9);
        return [.. Seeds(60, _ => new InAnyUnits
            {
                Units = new(Unit(), Unit(), Unit(), 1),
                ReadingUnits = new(Unit(), Unit()),
                TimeUnit = Unit(),
            })];
    }

    private static InAnyUnits.Reading ReadingAt(int k, InAnyUnits model)
    {
        double range = k == 5 ? double.NaN : 5.3 + 0.4 * k + 0.2 * Math.Sin(k * k);
        double sum = k == 6 ? 50 : 4.9 + 0.5 * k;
        return new(range * model.ReadingUnits.Range, sum * model.ReadingUnits.Sum);
    }

    private static double[] Unscaled(InAnyUnits.State s, InAnyUnits model) =>
        [s.X / model.Units.X, s.V / model.Units.V, s.Bias / model.Units.Bias, s.Phase];

    private static IEnumerable<double> Run(string kind, InAnyUnits model)
    {
        InAnyUnits.IFilter filter = kind switch
        {
            "iterated" => new InAnyUnits.Ekf(model, new() { Iterations = 20 }),
            "diffuse" => new InAnyUnits.InformationFilter(model),
            _ => GaussianKinds.Create<InAnyUnits.IFilter>(kind, model),
        };
        var gaussian = (GaussianFilter<InAnyUnits.State>)filter;
        var diffuse = kind == "diffuse" ? (InAnyUnits.InformationFilter)filter : null;
        diffuse?.ResetToNoInformation();
        using var smoother = diffuse?.StartDiffuseSmoothing() ?? gaussian.StartSmoothing();
        using var check = gaussian.StartChecking();

        List<double> results = [];
        for (int k = 0; k < Steps; k++)
        {
            filter.Predict(0.5 * model.TimeUnit);
            results.Add(filter.UpdateHidden(1.8 * model.ReadingUnits.Range).Nis);
            UpdateResult both = filter.UpdateBoth(ReadingAt(k, model), Gate.Probability(0.999));
            UpdateResult dial = filter.UpdateDial(3.1 + 0.1 * k);
            UpdateResult exact = filter.UpdateExact(k % 4 == 3 ? model.ReadingUnits.Sum : double.NaN);
            results.AddRange([(int)both.Status, both.Nis, dial.Nis, dial.LogLikelihood, (int)exact.Status]);
        }

        for (int k = 0; k <= Steps; k++)
        {
            results.AddRange([.. Unscaled(smoother.Mean(k), model), .. Unscaled(smoother.StdDev(k), model)]);
        }

        // A density is per unit of the reading.
        double logUnits = Math.Log(model.ReadingUnits.Range) + Math.Log(model.ReadingUnits.Sum);
        results.Add(filter.ScoreBoth(ReadingAt(Steps, model)).LogLikelihood + logUnits);
        return
        [
            .. results,
            .. check.Reports().SelectMany(report => new[] { report.Mean, report.Whiteness, (int)report.Verdict }),
        ];
    }
}
