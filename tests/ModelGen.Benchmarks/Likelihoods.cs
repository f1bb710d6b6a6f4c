namespace ModelGen.Benchmarks;

/// <summary>One exact log-likelihood of a time series, with its stationary start, as a fit runs it.</summary>
internal static class Likelihoods
{
    private const int QuarterCount = 202;

    // As in the recorded series, which the repository does not hold.
    private const double ShareOfGaps = 0.075;

    private static readonly double[] Years = Sunspots.Series();
    private static readonly Macro.Series[] Quarters = SimulateQuarters();

    public static IEnumerable<Workload> Workloads =>
        [
            new("likelihood-sunspots", Years.Length, OfSunspots, "statsmodels sunspots"),
            new("likelihood-macro", Quarters.Length, OfMacro, "statsmodels macro"),
        ];

    public static IEnumerable<double[]> RowsOf(string model) =>
        model == "sunspots" ? Years.Select(year => (double[])[year]) : Quarters.Select(row => (double[])[.. row]);

    private static Func<double> OfSunspots()
    {
        var filter = new Sunspots.Ekf(new Sunspots());
        return () => Sunspots.LogLikelihood(filter, Years);
    }

    private static Func<double> OfMacro()
    {
        var filter = new Macro.Ekf(new Macro());
        return () => Macro.LogLikelihood(filter, Quarters);
    }

    private static Macro.Series[] SimulateQuarters()
    {
        var model = new Macro();
        var noise = new Noise(seed: 1);
        var quarters = new Macro.Series[QuarterCount];
        Macro.State state = default;
        foreach (ref Macro.Series quarter in quarters.AsSpan())
        {
            state = model.Move(state, noise);
            quarter = model.Growth(state, noise);
            foreach (ref double growth in quarter)
            {
                growth = noise.Bernoulli(ShareOfGaps) ? double.NaN : growth;
            }
        }

        return quarters;
    }
}
