using Xunit.Abstractions;

namespace ModelGen.Tests;

/// <summary>How often the verdicts condemn a right model and a wrong one. The manual quotes what these print.</summary>
[Trait("Speed", "Slow")]
public class FalseAlarmTests(ITestOutputHelper output)
{
    private const int Runs = 1000;
    private const int WrongRuns = 200;

    private static readonly Dictionary<string, Func<int, Gate>> Gates = new()
    {
        ["none"] = _ => default,
        ["0.99"] = _ => Gate.Probability(0.99),
        ["0.9"] = _ => Gate.Probability(0.9),
        ["mixed"] = step => step % 5 == 0 ? default : Gate.Nis(2 * (step % 5)),
    };

    public static TheoryData<string> GateNames => [.. Gates.Keys];

    [Theory]
    [MemberData(nameof(GateNames))]
    public void A_right_model_is_condemned_no_more_often_than_stated(string gate)
    {
        // With no jolts, successive errors of the state are nearly the same.
        foreach ((int steps, double jolt) in ((int, double)[])[(5, 0.3), (200, 0.3), (50, 0)])
        {
            var model = new Surveyed { Jolt = jolt };
            double[] levels = [0.1, 0.01, 0.001];
            int[] alarms = Alarms(model, model, Runs, steps, gate, levels);
            output.WriteLine($"gate {gate}, {steps} steps, jolt {jolt}: {string.Join(", ", alarms)}");
            foreach ((double level, int count) in levels.Zip(alarms))
            {
                Assert.InRange(count, 0, Runs * level + Sigmas * Math.Sqrt(Runs * level * (1 - level)));
            }
        }
    }

    [Theory]
    [MemberData(nameof(GateNames))]
    public void A_wrong_model_is_caught(string gate)
    {
        Surveyed[] worlds = [new() { Blur = 1.5 }, new() { Blur = 0.6 }, new() { Jolt = 1 }, new() { Bias = 3 }];
        int[] caught = [.. worlds.Select(real => Alarms(new Surveyed(), real, WrongRuns, 200, gate, [0.001])[0])];
        output.WriteLine($"gate {gate}: {string.Join(", ", caught)}");
        Assert.All(caught, count => Assert.InRange(count, 0.9 * WrongRuns, WrongRuns));
    }

    [Theory]
    [InlineData(15)]
    [InlineData(50)]
    public void Whiteness_is_a_true_p_value_in_a_short_run(int steps)
    {
        var model = new Walk { Prior = 3, Drift = 0.3 };
        var filter = new Walk.Ekf(model);
        double Whiteness(int seed)
        {
            var noise = new Noise(seed);
            filter.Reset();
            using ConsistencyCheck<double> check = filter.StartChecking();
            double truth = model.Start(noise);
            for (int k = 0; k < steps; k++)
            {
                truth = model.Move(truth, noise, f: 0.9);
                filter.Predict(f: 0.9);
                filter.UpdateDirect(model.Direct(truth, noise));
            }

            return check.Reports()[0].Whiteness;
        }

        double[] pValues = [.. Seeds(30_000, Whiteness)];
        foreach (double level in (double[])[0.1, 0.01, 0.001])
        {
            // It may be cautious, but by no more than half.
            double stated = level * pValues.Length;
            int alarms = pValues.Count(p => !(p >= level));
            output.WriteLine($"{steps} steps, level {level}: {alarms}");
            Assert.InRange(alarms, stated / 2 - Sigmas * Math.Sqrt(stated / 2), stated + Sigmas * Math.Sqrt(stated));
        }
    }

    private static int[] Alarms(Surveyed believed, Surveyed real, int runs, int steps, string gate, double[] levels)
    {
        var filter = new Surveyed.Ekf(believed);
        var alarms = new int[levels.Length];
        for (int seed = 1; seed <= runs; seed++)
        {
            filter.Reset();
            using ConsistencyCheck<Pair> check = filter.StartChecking();
            real.Run(filter, check, seed, steps, Gates[gate]);
            for (int i = 0; i < levels.Length; i++)
            {
                alarms[i] += check.Reports(levels[i]).All(report => report.Verdict == Verdict.Consistent) ? 0 : 1;
            }
        }

        return alarms;
    }
}
