namespace ModelGen.Benchmarks;

/// <summary>Interacting multiple models, beside one step of each mode's own EKF.</summary>
internal static class Switches
{
    private static readonly (double X, double Y)[] Fixes =
    [
        .. Enumerable.Range(1, 1000).Select(k => (240 * k + 50 * Inputs.Wobble(k, 0), 50 * Inputs.Wobble(k, 1))),
    ];

    private static readonly OneManner.Echo[] Echoes =
    [
        .. Fixes.Select(fix => new OneManner.Echo(double.Hypot(fix.X, fix.Y + 9000), Math.Atan2(fix.Y + 9000, fix.X))),
    ];

    public static IEnumerable<Workload> Workloads =>
        [
            new("imm-aircraft", Fixes.Length, Interacting, "modes-aircraft"),
            new("modes-aircraft", Fixes.Length, Apart),
            new("imm-radar", Echoes.Length, InteractingByRadar, "modes-radar"),
            new("modes-radar", Echoes.Length, ApartByRadar),
        ];

    private static Func<double> Interacting()
    {
        var filter = new Aircraft.ImmFilter(new Aircraft());
        return () =>
        {
            filter.Reset();
            foreach ((double X, double Y) fix in Fixes)
            {
                filter.Predict();
                filter.UpdateRadar(fix);
            }

            return filter.LogLikelihood;
        };
    }

    private static Func<double> Apart()
    {
        static FixedTurn.Ekf Alone(Aircraft.Turn turn) =>
            new(new FixedTurn { Rate = Aircraft.RateOf(turn), Jolt = 0.5 });
        FixedTurn.Ekf[] filters = [.. Enum.GetValues<Aircraft.Turn>().Select(Alone)];
        return () =>
        {
            Array.ForEach(filters, filter => filter.Reset());
            foreach ((double X, double Y) fix in Fixes)
            {
                foreach (FixedTurn.Ekf filter in filters)
                {
                    filter.Predict();
                    filter.UpdateRadar(fix);
                }
            }

            return filters[0].LogLikelihood;
        };
    }

    private static Func<double> InteractingByRadar()
    {
        var filter = new Turning.ImmFilter(new Turning());
        return () =>
        {
            filter.Reset();
            foreach (OneManner.Echo echo in Echoes)
            {
                filter.Predict(dt: 2);
                filter.UpdateRadar(echo);
            }

            return filter.LogLikelihood;
        };
    }

    private static Func<double> ApartByRadar()
    {
        static OneManner.Ekf Alone(Turning.Manner manner) => new(new OneManner { Manner = manner });
        OneManner.Ekf[] filters = [.. Enum.GetValues<Turning.Manner>().Select(Alone)];
        return () =>
        {
            Array.ForEach(filters, filter => filter.Reset());
            foreach (OneManner.Echo echo in Echoes)
            {
                foreach (OneManner.Ekf filter in filters)
                {
                    filter.Predict(dt: 2);
                    filter.UpdateRadar(echo);
                }
            }

            return filters[0].LogLikelihood;
        };
    }
}
