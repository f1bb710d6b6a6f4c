using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace ModelGen.Fleet;

/// <summary>A few figures by which to judge a run, and to compare it with another.</summary>
public static class Summary
{
    /// <summary>Two runs have the same digest if their estimates agree bit for bit.</summary>
    public static string Digest(IEnumerable<Estimate> estimates)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (Estimate estimate in estimates)
        {
            hash.AppendData(MemoryMarshal.AsBytes<long>([estimate.Vehicle, estimate.Readings]));
            hash.AppendData(MemoryMarshal.AsBytes<double>([estimate.Time, .. estimate.Mean, .. estimate.Covariance]));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 8));
    }

    /// <summary>The root mean square distance from the simulated truth, in metres.</summary>
    public static double PositionError(IEnumerable<Estimate> estimates) => Math.Sqrt(estimates.Average(SquaredError));

    private static double SquaredError(Estimate estimate)
    {
        (double x, double y) = Traffic.Position(estimate.Vehicle, estimate.Time);
        double distance = double.Hypot(estimate.Mean[0] - x, estimate.Mean[1] - y);
        return distance * distance;
    }
}
