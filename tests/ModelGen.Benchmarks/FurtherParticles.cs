using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks;

/// <summary>Particle filters from other fields, on the same data as in their rivals in <c>Cpp</c>.</summary>
internal static class FurtherParticles
{
    private const int Count = 16384;
    private const int Weeks = 42;

    public static IEnumerable<Workload> Workloads =>
        [
            Of("pf-volatility", PfVolatility),
            Of("pf-epidemic", PfEpidemic),
            Of("pf-beacons", PfBeacons),
            new("pf-measles", Count * Weeks, PfMeasles, $"c++ counts pf-measles-textbook {Count}"),
        ];

    private static ParticleOptions Options =>
        new()
        {
            Count = Count,
            Seed = 1,
            ResampleBelow = 1,
            MaxThreads = 1,
        };

    private static IEnumerable<int> StepNumbers => Enumerable.Range(1, ParticleSteps);

    private static Workload Of(string name, Func<Func<double>> create) =>
        new(name, Count * ParticleSteps, create, $"c++ further_particles {name}-tuned {Count}");

    private static Func<double> Run<TState, TReading>(
        ParticleFilter<TState> filter,
        Action reset,
        IEnumerable<TReading> readings,
        Action<TReading> step
    )
    {
        TReading[] all = [.. readings];
        return () =>
        {
            reset();
            foreach (TReading reading in all)
            {
                step(reading);
                _ = filter.Mean;
            }

            return filter.LogLikelihood;
        };
    }

    private static Func<double> PfVolatility()
    {
        var filter = new Volatility.ParticleFilter(new Volatility(), Options);
        IEnumerable<double> returns = StepNumbers.Select(k => Math.Exp(0.5 * Math.Sin(0.2 * k)) * Wobble(k, 0));
        return Run(filter, filter.Reset, returns, reading =>
        {
            filter.Predict();
            filter.UpdateReturn(reading);
        });
    }

    private static Func<double> PfEpidemic()
    {
        var filter = new Epidemic.ParticleFilter(new Epidemic(), Options);
        return Run(filter, filter.Reset, Cases(), count =>
        {
            filter.Predict();
            filter.UpdateCases(count);
        });
    }

    private static Func<double> PfBeacons()
    {
        var filter = new Beacons.ParticleFilter(new Beacons(), Options);
        return Run(filter, filter.Reset, StepNumbers.Select(StrengthsAt), strengths =>
        {
            filter.Predict();
            filter.UpdateListen(strengths);
        });
    }

    private static Func<double> PfMeasles()
    {
        var filter = new Measles.ParticleFilter(new Measles(), Options);
        return Run(filter, filter.Reset, Enumerable.Range(1, Weeks).Select(ReportsIn), count =>
        {
            filter.Predict();
            filter.UpdateReports(count);
        });
    }

    // An outbreak of the size and length of Consett's.
    private static double ReportsIn(int week)
    {
        double peak = 55 * Math.Exp(-(week - 18) * (week - 18) / 40.0);
        return Math.Round(peak * (1 + 0.3 * Wobble(week, 0)));
    }

    private static Beacons.Strengths StrengthsAt(int k)
    {
        double Of(int beacon)
        {
            double dx = 10 + 5 * Math.Cos(0.1 * k) - 20 * (beacon % 2);
            double dy = 10 + 5 * Math.Sin(0.1 * k) - 20 * (beacon / 2);
            return -40 - 11 * Math.Log10(dx * dx + dy * dy + 4) + 3 * Wobble(k, beacon);
        }

        return new(Of(0), Of(1), Of(2), Of(3));
    }

    private static IEnumerable<int> Cases()
    {
        double susceptible = 99_900;
        double infected = 100;
        foreach (int k in StepNumbers)
        {
            double force = Math.Exp(-0.7 + 0.1 * Math.Sin(0.2 * k)) * Math.Pow(infected, 0.97) / 1e5;
            double infections = susceptible * (1 - Math.Exp(-force));
            susceptible -= infections;
            infected = 0.8 * infected + infections;
            yield return (int)Math.Round(0.1 * infected + Math.Sqrt(0.1 * infected) * Wobble(k, 0));
        }
    }
}
