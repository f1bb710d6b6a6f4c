using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks;

/// <summary>
/// Extended Kalman filters from other fields, which show whether speed carries over to models that it was not tuned on.
/// Their data follow the same formulas as in <c>Cpp/further_kalman.cpp</c>.
/// </summary>
internal static class FurtherKalman
{
    public static IEnumerable<Workload> Workloads => [Of("ekf-battery", EkfBattery)];

    private static Workload Of(string name, Func<Func<double>> create) =>
        new(name, Steps, create, $"c++ further_kalman {name}");

    private static Func<double> EkfBattery()
    {
        var filter = new Battery.Ekf(new Battery());
        (double Current, Battery.Sample Sample)[] log = Series(Steps, k =>
        {
            double current = 4 * Math.Sin(0.01 * k);
            double voltage = 3.8 - 0.025 * current + 0.005 * Wobble(k, 0);
            return (current, new Battery.Sample(voltage, 298.5 + 0.1 * Wobble(k, 1)));
        });
        return () =>
        {
            filter.Reset();
            foreach ((double current, Battery.Sample sample) in log)
            {
                filter.Predict(current, TimeStep);
                filter.UpdateTerminals(sample, current);
            }

            return filter.Mean.Charge;
        };
    }
}
