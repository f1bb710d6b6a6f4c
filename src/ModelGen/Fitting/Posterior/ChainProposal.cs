using System.Runtime.InteropServices;

namespace ModelGen;

/// <summary>
/// A mixture that stands for the posterior: one ellipsoid for the whole, and others for its parts, which can follow a
/// curved ridge. Each proposal comes with its asymmetry, the log of Hastings's ratio.
/// </summary>
internal sealed class ChainProposal
{
    private const int MostParts = 16;
    private const int RoundsOfSorting = 5;

    // The whole keeps this weight, so that the parts can do little harm where they fit badly.
    private const double WeightOfWhole = 0.3;

    private readonly Ellipsoid[] components;
    private readonly double[] weights;

    public ChainProposal(Ellipsoid whole)
        : this([whole], [1]) { }

    private ChainProposal(Ellipsoid[] components, double[] weights)
    {
        this.components = components;
        this.weights = weights;
    }

    public Ellipsoid Whole => components[0];

    /// <summary>A step in the shape of a component that is near. The way back must choose the same one.</summary>
    public (double[] Candidate, double Asymmetry) Walk(double[] from, double shrinkage, Noise noise)
    {
        double[] here = LogShares(from, out _);
        int chosen = noise.Categorical([.. here.Select(Math.Exp)]);
        double[] candidate = components[chosen].Walk(from, shrinkage, noise);
        return (candidate, LogShares(candidate, out _)[chosen] - here[chosen]);
    }

    /// <summary>A draw from the mixture, wherever the chain is.</summary>
    public (double[] Candidate, double Asymmetry) Jump(double[] from, Noise noise)
    {
        double[] candidate = components[noise.Categorical(weights)].Jump(noise);
        LogShares(from, out double back);
        LogShares(candidate, out double forth);
        return (candidate, back - forth);
    }

    /// <summary>A proposal that has learnt from a stretch of a chain.</summary>
    public ChainProposal After(ReadOnlySpan<double[]> points)
    {
        // The parts learn from each place once, since a noisy chain stays at some by luck.
        List<double[]> places = [.. points.ToArray().Distinct()];
        Ellipsoid whole = Whole.After(points, moves: places.Count - 1);
        int size = points[0].Length;
        int count = Math.Min(MostParts, places.Count / (20 + 2 * size * size));
        if (count < 2)
        {
            return new ChainProposal(whole);
        }

        // As in k-means, but each part has a covariance of its own.
        Ellipsoid[] parts = [.. Enumerable.Range(0, count).Select(i => whole.At(places[i * (places.Count / count)]))];
        List<double[]>[] groups = [];
        for (int round = 0; round < RoundsOfSorting; round++)
        {
            groups = [.. places.GroupBy(place => Nearest(parts, place)).Select(group => group.ToList())];
            parts = [.. groups.Select(group => Refit(Nearest(parts, group[0]), group))];
        }

        IEnumerable<double> shares = groups.Select(group => (1 - WeightOfWhole) * group.Count / places.Count);
        return new ChainProposal([whole, .. parts], [WeightOfWhole, .. shares]);
    }

    private static Ellipsoid Nearest(Ellipsoid[] parts, double[] place) => parts.MaxBy(part => part.LogDensity(place))!;

    private static Ellipsoid Refit(Ellipsoid part, List<double[]> group) =>
        part.After(CollectionsMarshal.AsSpan(group), moves: group.Count - 1);

    /// <summary>The log of each component's share of the density at a point.</summary>
    private double[] LogShares(double[] point, out double logDensity)
    {
        var logs = new double[components.Length];
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = Math.Log(weights[i]) + components[i].LogDensity(point);
        }

        logDensity = LogSum.Normalize(logs);
        if (!double.IsFinite(logDensity))
        {
            // Only an improper posterior leads so far out that no component reaches.
            Array.Fill(logs, -Math.Log(logs.Length));
        }

        return logs;
    }
}
