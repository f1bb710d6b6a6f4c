namespace ModelGen.Fleet;

/// <summary>
/// Simulated vehicles, each on a circle of its own. A reading depends only on its vehicle and round, so a feed that
/// restarts can make the same batch again.
/// </summary>
public static class Traffic
{
    /// <summary>Rounds are one second apart.</summary>
    public static Reading Report(long vehicle, long round)
    {
        (double x, double y) = Position(vehicle, round);

        // The Box-Muller transform.
        ulong seed = SplitMix.Hash((ulong)vehicle) ^ SplitMix.Hash(~(ulong)round);
        double error = Vehicle.FixStdDev * Math.Sqrt(-2 * Math.Log(1 - Uniform(seed, 0)));
        (double sin, double cos) = Math.SinCos(Math.Tau * Uniform(seed, 1));
        return new Reading(vehicle, round, x + error * cos, y + error * sin);
    }

    public static (double X, double Y) Position(long vehicle, double time)
    {
        ulong seed = SplitMix.Hash((ulong)vehicle);
        double radius = 1000 + 4000 * Uniform(seed, 0);
        double speed = 5 + 20 * Uniform(seed, 1);
        double angle = Math.Tau * Uniform(seed, 2) + speed * time / radius;
        (double sin, double cos) = Math.SinCos(angle);
        return (radius * cos, radius * sin);
    }

    private static double Uniform(ulong seed, ulong draw) => (SplitMix.Hash(seed + draw) >> 11) / (double)(1L << 53);
}
