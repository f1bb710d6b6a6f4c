using System.Diagnostics;
using ModelGen.Benchmarks.Rivals;
using ModelGen.Tests;

namespace ModelGen.Benchmarks;

/// <summary>The Rao-Blackwellised and grid filters.</summary>
internal static class Family
{
    private const int Particles = 5000;

    private static readonly GridAxis Axis = new(-6, 6, 500);
    private static readonly double[] Cubes =
    [
        .. Enumerable.Range(0, 200).Select(k => 0.1 * Math.Pow(2 * Math.Sin(k / 20.0), 3) + 0.1 * Inputs.Wobble(k, 0)),
    ];

    public static IEnumerable<Workload> Workloads =>
        [
            new(
                "manoeuvre-marginalized",
                Particles * Inputs.ParticleSteps,
                () => Manoeuvres(new Manoeuvre.RaoBlackwellizedFilter(new Manoeuvre(), OneThread(seed: 1))),
                "manoeuvre-plain"
            ),
            new("manoeuvre-plain", Particles * Inputs.ParticleSteps, () =>
                Manoeuvres(new Manoeuvre.ParticleFilter(new Manoeuvre(), OneThread(seed: 1)))
            ),
            new("grid-cubic", Cubes.Length, CubicGrid, "scalar-cubic"),
            new("scalar-cubic", Cubes.Length, () => ScalarFilters.CubicGrid(Axis, Cubes)),
        ];

    /// <summary>
    /// The plain filter's squared error over the Rao-Blackwellised one's. It falls as 1 / N, which gives the ratio at
    /// equal time.
    /// </summary>
    public static void PrintGains()
    {
        foreach (string name in (string[])["bearings", "manoeuvre", "network"])
        {
            (double Variance, double Seconds) Measure(bool marginalized)
            {
                var runs = Enumerable
                    .Range(1, 2000)
                    .Select(seed =>
                    {
                        long start = Stopwatch.GetTimestamp();
                        double estimate = MarginalizedRuns.Run(name, marginalized, OneThread(seed))[0];
                        return (Estimate: estimate, Stopwatch.GetElapsedTime(start).TotalSeconds);
                    })
                    .ToArray();
                double mean = runs.Average(run => run.Estimate);
                return (
                    runs.Average(run => Math.Pow(run.Estimate - mean, 2)),
                    runs.Select(run => run.TotalSeconds).Order().ElementAt(runs.Length / 2)
                );
            }

            var (plain, own) = (Measure(false), Measure(true));
            double gain = plain.Variance / own.Variance;
            double timedGain = plain.Variance * plain.Seconds / (own.Variance * own.Seconds);
            Console.WriteLine(
                FormattableString.Invariant(
                    $"{name, -10} {gain, 7:G3}x at equal particles, {timedGain, 7:G3}x at equal time"
                )
            );
        }
    }

    private static ParticleOptions OneThread(int seed) =>
        new()
        {
            Count = Particles,
            Seed = seed,
            MaxThreads = 1,
        };

    private static Func<double> Manoeuvres(Manoeuvre.IFilter filter)
    {
        var (model, noise) = (new Manoeuvre(), new Noise(4));
        Manoeuvre.State truth = model.Start(Noise.None);
        var fixes = Enumerable
            .Range(0, Inputs.ParticleSteps)
            .Select(_ => model.Position(truth = model.Move(truth, noise), noise))
            .ToArray();
        return () =>
        {
            filter.Reset();
            foreach (var fix in fixes)
            {
                filter.Predict();
                filter.UpdatePosition(fix);
                _ = filter.Mean;
            }

            return filter.LogLikelihood;
        };
    }

    private static Func<double> CubicGrid()
    {
        var filter = new Cubic.GridFilter(new Cubic(), Axis);
        return () =>
        {
            filter.Reset();
            foreach (double z in Cubes)
            {
                filter.Predict();
                filter.UpdateCube(z);
            }

            return filter.LogLikelihood;
        };
    }
}
