using ModelGen.Benchmarks.Rivals;
using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks;

internal static class Workloads
{
    private const int Million = 1 << 20;

    public static IReadOnlyList<Workload> All { get; } =
    [
        new("ekf-cv", Steps, EkfCv, "c++ baseline ekf-cv", "mathnet-cv", "scalar-cv"),
        .. RadarWorkloads.All,
        new("ekf-inertial", Steps, EkfInertial, "c++ baseline ekf-inertial"),
        new("ekf-dense30", DenseReadings.Length, EkfDense, "mathnet-dense30"),
        new("bank-cv", Tracks * Steps, BankCv, "c++ baseline ekf-cv"),
        new("bank-radar", Tracks * Steps, BankRadar, "c++ baseline ekf-radar"),
        new("mathnet-cv", Steps, () => MathNetFilters.ConstantVelocity),
        new("mathnet-dense30", DenseReadings.Length, () => MathNetFilters.Dense),
        new("scalar-cv", Steps, () => ScalarFilters.ConstantVelocity),
        new("scalar-growth", 16384 * ParticleSteps, () => () => ScalarFilters.Growth(16384)),
        .. Particles("pf-growth", PfGrowth, "scalar-growth"),
        .. Particles("pf-robot", PfRobot),
        .. Enum.GetValues<Resampling>()
            .Where(scheme => scheme != Resampling.Systematic)
            .Select(scheme => new Workload(
                $"resample-{scheme}".ToLowerInvariant(),
                16384 * ParticleSteps,
                () =>
                    PfGrowth(
                        new ParticleOptions
                        {
                            Count = 16384,
                            Seed = 1,
                            ResampleBelow = 1,
                            MaxThreads = 1,
                            Resampling = scheme,
                        }
                    ),
                "pf-growth 16384"
            )),
        .. Navigation.Workloads,
        .. FurtherKalman.Workloads,
        .. FurtherParticles.Workloads,
        .. Threads.Workloads,
        .. Family.Workloads,
        .. Switches.Workloads,
        .. Likelihoods.Workloads,
        .. Scaling.Workloads,
        .. Generation.Workloads,
    ];

    /// <summary>The workloads whose names start with any of the prefixes. With none, those worth reporting.</summary>
    public static IEnumerable<Workload> StartingWith(string[] prefixes) =>
        All.Where(workload =>
            prefixes.Length == 0
                ? workload.Rivals.Length > 0 || workload.Units == 1
                : prefixes.Any(prefix => workload.Name.StartsWith(prefix, StringComparison.Ordinal))
        );

    private static IEnumerable<Workload> Particles(
        string name,
        Func<ParticleOptions, Func<double>> create,
        params string[] moreRivals
    )
    {
        Workload Of(int count, int threads, params string[] rivals) =>
            new(
                $"{name} {count}{(threads > 1 ? $" x{threads}" : "")}",
                (double)count * ParticleSteps,
                () =>
                    create(
                        new ParticleOptions
                        {
                            Count = count,
                            Seed = 1,
                            ResampleBelow = 1,
                            MaxThreads = threads,
                        }
                    ),
                rivals
            );
        return
        [
            Of(256, 1, $"{name} 16384"),
            Of(16384, 1, [$"c++ baseline {name}-tuned 16384", $"c++ baseline {name}-textbook 16384", .. moreRivals]),
            Of(100_000, 1),
            Of(1_000_000, 1, $"{name} 100000"),
            Of(Million, 1, $"c++ baseline {name}-tuned {Million}"),
            Of(Million, 2, $"{name} {Million}"),
        ];
    }

    private static Func<double> EkfCv()
    {
        var filter = new ConstantVelocity.Ekf(new ConstantVelocity());
        return () =>
        {
            filter.Reset();
            foreach (ConstantVelocity.Fix fix in Fixes.AsSpan(0, Steps))
            {
                filter.Predict(TimeStep);
                filter.UpdatePosition(fix);
            }

            return filter.Mean.X;
        };
    }

    private static Func<double> EkfInertial()
    {
        var filter = new Inertial.Ekf(new Inertial());
        return () =>
        {
            filter.Reset();
            foreach ((Triple force, Triple fix) in Flight)
            {
                filter.Predict(force, TimeStep);
                filter.UpdateFix(fix);
            }

            return filter.Mean.Position.X;
        };
    }

    private static Func<double> EkfDense()
    {
        var filter = new Dense30.Ekf(new Dense30(Coupling, View));
        return () =>
        {
            filter.Reset();
            foreach (double[] values in DenseReadings)
            {
                Dense30.Reading reading = default;
                values.CopyTo(reading);
                filter.Predict(TimeStep);
                filter.UpdateSense(reading);
            }

            return filter.Mean[0];
        };
    }

    // Track t runs t steps ahead of track 0, which has the lone filter's data and so its answer.
    private static Func<double> BankCv()
    {
        var bank = new ConstantVelocity.EkfBank(new ConstantVelocity(), Tracks);
        return () =>
        {
            for (int track = 0; track < Tracks; track++)
            {
                (double x, double y, double vx, double vy) = Target(track);
                bank.Reset(track, new(x, y, vx, vy), stdDev: new(1, 1, 1, 1));
            }

            for (int k = 0; k < Steps; k++)
            {
                bank.Predict(TimeStep);
                bank.UpdatePosition(Fixes.AsSpan(k, Tracks));
            }

            return bank.Mean(0).X;
        };
    }

    private static Func<double> BankRadar()
    {
        var bank = new TurningTarget.EkfBank(new TurningTarget(), Tracks);
        return () =>
        {
            for (int track = 0; track < Tracks; track++)
            {
                (double x, double y, double vx, double vy) = Target(track);
                bank.Reset(track, new(x, y, 10, Math.Atan2(vy, vx), 0.2), stdDev: new(1, 1, 1, 1, 1));
            }

            for (int k = 0; k < Steps; k++)
            {
                bank.Predict(TimeStep);
                bank.UpdateRadar(Echoes.AsSpan(k, Tracks));
            }

            return bank.Mean(0).X;
        };
    }

    private static Func<double> PfGrowth(ParticleOptions options)
    {
        var filter = new Growth.ParticleFilter(new Growth(), options);
        return () =>
        {
            filter.Reset();
            for (int k = 1; k <= ParticleSteps; k++)
            {
                filter.Predict(k);
                filter.UpdateSquare(Squares[k - 1]);
                _ = filter.Mean;
            }

            return filter.LogLikelihood;
        };
    }

    private static Func<double> PfRobot(ParticleOptions options)
    {
        var filter = new Unicycle.ParticleFilter(new Unicycle(), options);
        return () =>
        {
            filter.Reset();
            foreach (Unicycle.Sighting sighting in Sightings)
            {
                filter.Predict(TimeStep);
                filter.UpdateLandmark(sighting);
                _ = filter.Mean;
            }

            return filter.LogLikelihood;
        };
    }
}
