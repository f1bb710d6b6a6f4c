using System.Numerics;

namespace ModelGen;

/// <summary>
/// Finds a cloud's main mode. It tries windows around evenly spaced points of the posterior, and moves the fullest to
/// its own mean until it rests.
/// </summary>
internal sealed class MeanShift(Cloud cloud, FieldDescription[] fields)
{
    // Evenly spaced through the weight, so that a mode with a few percent of it is likely to get one.
    private const int Candidates = 32;

    // The search has no tolerance: it rests when the window holds the same points twice. This only ends a cycle.
    private const int MostShifts = 50;

    private readonly FieldSpace space = new(fields);
    private readonly double[] centre = new double[fields.Length];
    private readonly double[] weightedShift = new double[fields.Length];

    /// <summary>The mean within the window around the mode. It is valid until the next call.</summary>
    public ReadOnlySpan<double> FindMode(ReadOnlySpan<double> halfWidths)
    {
        int start = PointWithFullestWindow(halfWidths);
        cloud.Current.Read(start, centre);

        double previousMass = 0;
        for (int pass = 0; pass < MostShifts; pass++)
        {
            double mass = SumShifts(halfWidths);
            if (!(mass > 0) || mass == previousMass)
            {
                break;
            }

            for (int field = 0; field < fields.Length; field++)
            {
                weightedShift[field] /= mass;
            }

            space.Add(centre, weightedShift, centre);
            space.Clamp(centre);
            previousMass = mass;
        }

        return centre;
    }

    private int PointWithFullestWindow(ReadOnlySpan<double> halfWidths)
    {
        Span<int> candidates = stackalloc int[Candidates];
        Resample.Systematic(cloud.Weights.Normalized(), candidates, offset: 0.5);

        int best = 0;
        double bestMass = 0;
        foreach (int candidate in candidates)
        {
            cloud.Current.Read(candidate, centre);
            double mass = MassInWindow(halfWidths);
            if (mass > bestMass)
            {
                best = candidate;
                bestMass = mass;
            }
        }

        return best;
    }

    private double MassInWindow(ReadOnlySpan<double> halfWidths)
    {
        double mass = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> weights = WeightsInWindow(block, halfWidths);
            mass += cloud.Weights.Scale(block) * BlockLoops.Best.Sum(weights);
        }

        return mass;
    }

    /// <summary>Sums the weighted deviations from the centre within the window, and returns the mass there.</summary>
    private double SumShifts(ReadOnlySpan<double> halfWidths)
    {
        Array.Clear(weightedShift);

        double mass = 0;
        for (int block = 0; block < cloud.Blocks; block++)
        {
            Span<double> weights = WeightsInWindow(block, halfWidths);
            double scale = cloud.Weights.Scale(block);
            mass += scale * BlockLoops.Best.Sum(weights);

            for (int field = 0; field < fields.Length; field++)
            {
                weightedShift[field] += scale * BlockLoops.Best.WeightedSum(weights, Deviations(field, block), 0);
            }
        }

        return mass;
    }

    /// <summary>A block's linear weights, with 0 for the points outside the window.</summary>
    private Span<double> WeightsInWindow(int block, ReadOnlySpan<double> halfWidths)
    {
        Span<double> inside = cloud.Scratch(0)[1][..cloud.LanesIn(block)];
        cloud.Weights.Linear(block).CopyTo(inside);

        Span<Vector<double>> weights = inside.Vectors();
        for (int field = 0; field < fields.Length; field++)
        {
            Span<Vector<double>> deviations = Deviations(field, block).Vectors();
            var halfWidth = new Vector<double>(halfWidths[field]);
            for (int i = 0; i < deviations.Length; i++)
            {
                weights[i] &= Vector.LessThanOrEqual<double>(Vector.Abs(deviations[i]), halfWidth);
            }
        }

        return inside;
    }

    private Span<double> Deviations(int field, int block) =>
        cloud.Deviations(fields, field, block, centre, cloud.Scratch(0)[0]);
}
