using ModelGen.Geometry;
using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks;

/// <summary>The gallery's error-state filters. Their data follow the formulas in <c>Cpp/navigation.cpp</c>.</summary>
internal static class Navigation
{
    public static IEnumerable<Workload> Workloads => [Of("attitude", EkfAttitude), Of("strapdown", EkfStrapdown)];

    private static Workload Of(string name, Func<Func<double>> create) =>
        new("ekf-" + name, Steps, create, $"c++ navigation ekf-{name}", $"c++ navigation blocks-{name}");

    private static Vector3d Wobbles(int k, int channel) =>
        new(Wobble(k, channel), Wobble(k, channel + 1), Wobble(k, channel + 2));

    // The body tumbles about a fixed, slanting axis.
    private static Func<double> EkfAttitude()
    {
        var field = new Vector3d(0, 0.6, -0.8);
        var rate = new Vector3d(0.2, -0.3, 0.6);
        var filter = new Attitude.Ekf(new Attitude(field), Rotation.Identity);
        (Vector3d Gyro, Attitude.Directions Seen)[] log = Series(Steps, k =>
        {
            Rotation back = Rotation.Exp(-0.1 * k * rate);
            Vector3d up = back * Vector3d.UnitZ + 0.02 * Wobbles(k, 3);
            return (rate + 0.01 * Wobbles(k, 0), new Attitude.Directions(up, back * field + 0.02 * Wobbles(k, 6)));
        });
        return () =>
        {
            filter.Reset();
            foreach ((Vector3d gyro, Attitude.Directions seen) in log)
            {
                filter.Predict(gyro, TimeStep);
                filter.UpdateSensors(seen);
            }

            return (filter.Mean.Q * Vector3d.UnitX).X;
        };
    }

    // The vehicle drives round a circle of 100 m at 10 m/s.
    private static Func<double> EkfStrapdown()
    {
        var first = new Strapdown.Fix(Vector3d.Zero, NorthSpeed: 10, EastSpeed: 0);
        var filter = new Strapdown.Ekf(new Strapdown(), first, gyroBias: Vector3d.Zero);
        (Vector3d Force, Vector3d Gyro, Strapdown.Fix Fix)[] log = Series(Steps, k =>
        {
            (double sin, double cos) = Math.SinCos(0.01 * k);
            Vector3d position = 100 * new Vector3d(sin, 1 - cos, 0) + 0.5 * Wobbles(k, 6);
            return (
                new Vector3d(0, 1, -9.7997) + 0.1 * Wobbles(k, 0),
                new Vector3d(0, 0, 0.1) + 0.002 * Wobbles(k, 3),
                new Strapdown.Fix(position, 10 * cos, 10 * sin)
            );
        });
        return () =>
        {
            filter.Reset();
            foreach ((Vector3d force, Vector3d gyro, Strapdown.Fix fix) in log)
            {
                filter.Predict(force, gyro, TimeStep);
                filter.UpdateSatellites(fix);
            }

            return filter.Mean.Position.X;
        };
    }
}
