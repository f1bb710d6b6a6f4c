using static ModelGen.Benchmarks.Inputs;

namespace ModelGen.Benchmarks;

/// <summary>Pairs of workloads whose time for each unit of work should be the same.</summary>
internal static class Scaling
{
    private const int GatedSteps = 50;
    private const int Particles = 1000;

    public static IEnumerable<Workload> Workloads =>
        [
            new("gates-1", Tracks * GatedSteps, () => Gates(kinds: 1)),
            new("gates-1024", Tracks * GatedSteps, () => Gates(kinds: Tracks), "gates-1"),
            new("lags-100", 100 * Particles, () => EveryLag(100)),
            new("lags-1000", 1000 * Particles, () => EveryLag(1000), "lags-100"),
        ];

    private static Func<double> Gates(int kinds)
    {
        var bank = new ConstantVelocity.EkfBank(new ConstantVelocity(), Tracks);
        Gate[] gates = [.. Enumerable.Range(0, Tracks).Select(i => Gate.Probability(0.99 + 9e-6 * (i % kinds)))];
        return () =>
        {
            for (int track = 0; track < Tracks; track++)
            {
                (double x, double y, double vx, double vy) = Target(track);
                bank.Reset(track, new(x, y, vx, vy), stdDev: new(1, 1, 1, 1));
            }

            for (int k = 0; k < GatedSteps; k++)
            {
                bank.Predict(TimeStep);
                bank.UpdatePosition(Fixes.AsSpan(k, Tracks), gates);
            }

            return bank.Mean(0).X;
        };
    }

    private static Func<double> EveryLag(int history)
    {
        var options = new ParticleOptions
        {
            Count = Particles,
            Seed = 1,
            History = history,
        };
        var filter = new Growth.ParticleFilter(new Growth(), options);
        return () =>
        {
            filter.Reset();
            for (int k = 1; k <= history; k++)
            {
                filter.Predict(k);
                filter.UpdateSquare(Squares[k % Squares.Length]);
            }

            return Enumerable.Range(0, history + 1).Sum(step => filter.SmoothedMean(history - step));
        };
    }
}
