using static ModelGen.Benchmarks.Inputs;
using Echo = ModelGen.Benchmarks.TurningTarget.Echo;

namespace ModelGen.Benchmarks;

/// <summary>One model, the turning target, through each Gaussian filter and each way of using it.</summary>
internal static class RadarWorkloads
{
    private const int States = 5;

    private static readonly TurningTarget Model = new();

    // The rival takes its covariance about the central point, which is what a β of 1 comes to.
    private static readonly UkfOptions AsRival = new() { Beta = 1 };

    public static IEnumerable<Workload> All =>
        [
            new("ekf-radar", Steps, () => Filtered(new TurningTarget.Ekf(Model)), "c++ baseline ekf-radar"),
            new("partial-radar", Steps, Partial, "c++ family partial-radar"),
            new("smooth-radar", Steps, Smoothed, "c++ family smooth-radar"),
            new("sqrt-radar", Steps, () => Filtered(new TurningTarget.SquareRootEkf(Model)), "c++ family sqrt-radar"),
            new("ukf-radar", Steps, () => Filtered(new TurningTarget.Ukf(Model, AsRival)), "c++ family ukf-radar"),
            new("information-radar", Steps, () => Filtered(new TurningTarget.InformationFilter(Model)), "ekf-radar"),
            new("iterated-radar", Steps, Iterated, "ekf-radar"),
            new("checked-radar", Steps, Checked, "ekf-radar"),
        ];

    private static Func<double> Filtered(TurningTarget.IFilter filter, Echo[]? echoes = null) =>
        () =>
        {
            filter.Reset();
            Follow(filter, echoes ?? Echoes);
            return filter.Mean.X;
        };

    private static Func<double> Partial() =>
        Filtered(new TurningTarget.Ekf(Model), [.. Echoes.Select(echo => echo with { RangeRate = double.NaN })]);

    private static Func<double> Iterated() => Filtered(new TurningTarget.Ekf(Model, new EkfOptions { Iterations = 3 }));

    private static Func<double> Checked()
    {
        var filter = new TurningTarget.Ekf(Model);
        _ = filter.StartChecking();
        return Filtered(filter);
    }

    // Like its rival, it keeps its storage from run to run. Every step's mean and covariance is read.
    private static Func<double> Smoothed()
    {
        var filter = new TurningTarget.Ekf(Model);
        Smoother<TurningTarget.State> smoother = filter.StartSmoothing();
        var covariance = new double[States, States];
        return () =>
        {
            filter.Reset();
            Follow(filter, Echoes);
            double x = double.NaN;
            for (long step = smoother.LastStep; step >= smoother.FirstStep; step--)
            {
                x = smoother.Mean(step).X;
                for (int row = 0; row < States; row++)
                {
                    for (int column = row; column < States; column++)
                    {
                        covariance[row, column] = smoother.Covariance(step, row, column);
                    }
                }
            }

            return x;
        };
    }

    private static void Follow(TurningTarget.IFilter filter, Echo[] echoes)
    {
        foreach (Echo echo in echoes.AsSpan(0, Steps))
        {
            filter.Predict(TimeStep);
            filter.UpdateRadar(echo);
        }
    }
}
