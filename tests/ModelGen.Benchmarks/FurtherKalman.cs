using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks;

/// <summary>
/// Extended Kalman filters from other fields, which show whether speed carries over to models that it was not tuned on.
/// Their data follow the same formulas as in <c>Cpp/further_kalman.cpp</c>.
/// </summary>
internal static class FurtherKalman
{
    public static IEnumerable<Workload> Workloads =>
        [Of("ekf-battery", EkfBattery), Of("ekf-foodweb", EkfFoodWeb), Of("ekf-radiotag", EkfRadioTag)];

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

    private static Func<double> EkfFoodWeb()
    {
        var interaction = new double[FoodWeb.Species, FoodWeb.Species];
        for (int i = 0; i < FoodWeb.Species; i++)
        {
            for (int j = 0; j < FoodWeb.Species; j++)
            {
                interaction[i, j] = (i == j ? -1 : 0) + 0.1 * Wobble(i * i + 1, j);
            }
        }

        var filter = new FoodWeb.Ekf(new FoodWeb(interaction));
        FoodWeb.Census[] surveys = Series(Steps, k => new FoodWeb.Census(
            1.1 + 0.1 * Wobble(k, 0),
            1.1 + 0.1 * Wobble(k, 1),
            0.7 + 0.1 * Wobble(k, 2)
        ));
        return () =>
        {
            filter.Reset();
            foreach (FoodWeb.Census weighed in surveys)
            {
                filter.Predict(TimeStep);
                filter.UpdateSurvey(weighed);
            }

            return filter.Mean[0];
        };
    }

    // The anchors are at the corners of the hall.
    private static Func<double> EkfRadioTag()
    {
        Triple[] anchors =
        [
            .. Enumerable.Range(0, RadioTag.Anchors).Select(i => new Triple(i % 2 * 20, i / 2 % 2 * 20, i / 4 * 6)),
        ];
        var filter = new RadioTag.Ekf(new RadioTag(anchors));
        RadioTag.Ranges[] log = Series(Steps, k =>
        {
            var position = new Triple(10 + 5 * Math.Cos(0.02 * k), 10 + 5 * Math.Sin(0.02 * k), 2);
            RadioTag.Ranges ranges = default;
            for (int i = 0; i < RadioTag.Anchors; i++)
            {
                Triple d = position - anchors[i];
                ranges[i] = Math.Sqrt(d.X * d.X + d.Y * d.Y + d.Z * d.Z) + 0.1 * Wobble(k, i);
            }

            return ranges;
        });
        return () =>
        {
            filter.Reset();
            foreach (RadioTag.Ranges ranges in log)
            {
                filter.Predict(TimeStep);
                filter.UpdateRadio(ranges);
            }

            return filter.Mean.Position.X;
        };
    }
}
