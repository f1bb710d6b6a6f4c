namespace ModelGen.Benchmarks;

/// <summary>The resamplers and the grid filter on two threads, beside the same work on one.</summary>
internal static class Threads
{
    private const int Count = 1 << 17;
    private const int Steps = 10;

    public static IEnumerable<Workload> Workloads =>
        [
            .. Enum.GetValues<Resampling>()
                .SelectMany(scheme =>
                    Pair($"threads-{scheme}".ToLowerInvariant(), Count * Steps, threads => Resampled(scheme, threads))
                ),
            .. Pair("threads-grid-kept", Steps, KeptRows),
            .. Pair("threads-grid-built", Steps, BuiltRows),
        ];

    private static Workload[] Pair(string name, double units, Func<int, Func<double>> create) =>
        [new($"{name} x2", units, () => create(2), $"one-{name}"), new($"one-{name}", units, () => create(1))];

    private static Func<double> Resampled(Resampling scheme, int threads)
    {
        var options = new ParticleOptions
        {
            Count = Count,
            Seed = 1,
            Resampling = scheme,
            ResampleBelow = 1,
            MaxThreads = threads,
        };
        var filter = new Volatility.ParticleFilter(new Volatility(), options);
        return Run(filter, filter.Reset, k =>
        {
            filter.Predict();
            filter.UpdateReturn(Inputs.Wobble(k, 0));
        });
    }

    private static Func<double> KeptRows(int threads)
    {
        var filter = new Cubic.GridFilter(new Cubic(), new GridAxis(-6, 6, 2000)) { MaxThreads = threads };
        return Run(filter, filter.Reset, k =>
        {
            filter.Predict();
            filter.UpdateCube(0.1 * Inputs.Wobble(k, 0));
        });
    }

    // The transition takes the time, so no row can be used again.
    private static Func<double> BuiltRows(int threads)
    {
        var filter = new Growth.GridFilter(new Growth(), new GridAxis(-40, 40, 1000)) { MaxThreads = threads };
        return Run(filter, filter.Reset, k =>
        {
            filter.Predict(k);
            filter.UpdateSquare(Inputs.Squares[k - 1]);
        });
    }

    private static Func<double> Run(IFilter<double> filter, Action reset, Action<int> step) =>
        () =>
        {
            reset();
            for (int k = 1; k <= Steps; k++)
            {
                step(k);
            }

            return filter.LogLikelihood;
        };
}
