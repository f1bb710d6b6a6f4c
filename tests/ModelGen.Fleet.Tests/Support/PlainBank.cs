namespace ModelGen.Fleet.Tests;

/// <summary>The expected estimates, from the generated bank alone: no shards, grains or checkpoints.</summary>
internal static class PlainBank
{
    /// <summary>One bank for all the simulated vehicles.</summary>
    public static Estimate[] Simulate(int vehicles, int rounds)
    {
        long[] ids = [.. SimulatedFeed.Ids(vehicles)];
        Vehicle.Fix[] Fixes(int round) => [.. ids.Select(id => FixOf(Traffic.Report(id, round)))];

        var bank = new Vehicle.EkfBank(new Vehicle(), Fixes(0), vehicles);
        for (int round = 1; round < rounds; round++)
        {
            bank.Predict(1.0);
            bank.UpdateGps(Fixes(round));
        }

        return [.. ids.Select((id, track) => Describe(bank, track, id, rounds - 1, rounds))];
    }

    /// <summary>A bank of one, for a vehicle's reports at these times.</summary>
    public static Estimate Follow(long vehicle, params int[] times)
    {
        var bank = new Vehicle.EkfBank(new Vehicle(), FixOf(Traffic.Report(vehicle, times[0])), count: 1);
        for (int i = 1; i < times.Length; i++)
        {
            bank.Predict((double)(times[i] - times[i - 1]));
            bank.UpdateGps([FixOf(Traffic.Report(vehicle, times[i]))]);
        }

        return Describe(bank, track: 0, vehicle, times[^1], times.Length);
    }

    public static void AssertSameBits(Estimate[] expected, Estimate[] actual) =>
        Assert.Equal(expected.Select(Bits), actual.Select(Bits));

    private static long[] Bits(Estimate estimate)
    {
        double[] numbers = [estimate.Time, .. estimate.Mean, .. estimate.Covariance];
        return [estimate.Vehicle, estimate.Readings, .. numbers.Select(BitConverter.DoubleToInt64Bits)];
    }

    private static Vehicle.Fix FixOf(Reading reading) => new(reading.X, reading.Y);

    private static Estimate Describe(Vehicle.EkfBank bank, int track, long vehicle, double time, int readings)
    {
        (double x, double y, double vx, double vy) = bank.Mean(track);
        double[] covariance = new double[16];
        bank.CopyCovarianceTo(track, covariance);
        return new Estimate(vehicle, time, readings, [x, y, vx, vy], covariance);
    }
}
