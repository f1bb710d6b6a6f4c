using System.Runtime.CompilerServices;
using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>
/// The mean of the current particles' ancestors at each lag. It traces them back a step at a time and keeps the means
/// that it passes, so reading every lag, in any order, takes at most two walks through the history.
/// </summary>
internal sealed class AncestralMeans(Cloud cloud, FieldDescription[] fields, ParticleHistory history, int capacity)
{
    private readonly double[] means = new double[(capacity + 1) * fields.Length];

    // The ancestors that the walk has reached, the weight of each one's descendants, and one of their fields.
    private readonly int[] ancestors = new int[cloud.Current.Length];
    private readonly double[] weights = new double[cloud.Current.Length];
    private readonly double[] values = new double[cloud.Current.Length];
    private int count;

    // The means are known from the first of these lags to the second, which is where the walk stands.
    private int firstKnown;
    private int reached = -1;

    /// <summary>Notes that the particles, their weights or their history have changed.</summary>
    public void Invalidate() => reached = -1;

    /// <summary>The mean some steps back. It is valid until the filter changes.</summary>
    public ReadOnlySpan<double> At(int lag)
    {
        // A fixed-lag smoother reads one lag a step, so the first walk averages only at its end.
        if (reached < 0)
        {
            StartAt(lag);
        }
        else if (lag < firstKnown)
        {
            StartAt(0);
        }

        while (reached < lag)
        {
            StepBack();
            Average();
        }

        return means.AsSpan().Row(lag, fields.Length);
    }

    private void StartAt(int lag)
    {
        cloud.Weights.Normalized().CopyTo(weights);
        count = cloud.Count;
        for (int particle = 0; particle < count; particle++)
        {
            ancestors[particle] = particle;
        }

        reached = 0;
        while (reached < lag)
        {
            StepBack();
        }

        Average();
        firstKnown = lag;
    }

    // Siblings are neighbours, and merge into their parent, so the list shrinks as the paths coalesce.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StepBack()
    {
        reached++;
        ReadOnlySpan<int> parentOf = history[reached].ParentOf;
        Span<int> list = ancestors.AsSpan(0, count);
        Span<double> listWeights = weights;

        int last = -1;
        int lastParent = -1;
        double weight = 0;
        for (int i = 0; i < list.Length; i++)
        {
            // No predictor could follow a branch here.
            int parent = parentOf[list[i]];
            int isSibling = parent == lastParent ? 1 : 0;
            weight = weight * isSibling + listWeights[i];
            last += 1 - isSibling;

            list[last] = parent;
            listWeights[last] = weight;
            lastParent = parent;
        }

        count = last + 1;
    }

    private void Average()
    {
        int lanes = BlockLayout.Pad(count);
        ancestors.AsSpan(count..lanes).Fill(ancestors[0]);
        weights.AsSpan(count..lanes).Clear();

        Span<double> shares = weights.AsSpan(0, lanes);
        double largest = BlockLoops.Best.AddLogWeights(values.AsSpan(0, lanes), shares, previous: default, offset: 0);
        int heaviest = shares.IndexOfBits(largest);

        Columns particles = reached == 0 ? cloud.Current : history[reached].Particles;
        Span<double> mean = means.AsSpan().Row(reached, fields.Length);
        for (int field = 0; field < fields.Length; field++)
        {
            if (fields[field].RotationAxis == 0)
            {
                RotationFields.Write(AverageRotation(particles, field, shares), mean, field);
            }

            if (fields[field].RotationAxis is not null)
            {
                continue;
            }

            Scans.Gather(values.AsSpan(0, lanes), particles[field], ancestors);
            double average = fields[field].IsAngle ? AverageAngle(shares) : AverageAbout(values[heaviest], shares);
            average = Math.Clamp(average, fields[field].Min, fields[field].Max);
            mean[field] = fields[field].IsDiscrete ? LikeliestValue(field, shares, average) : average;
        }
    }

    // Deviations from the heaviest ancestor lose no digits to large coordinates.
    private double AverageAbout(double pivot, ReadOnlySpan<double> shares) =>
        pivot + BlockLoops.Best.WeightedSum(shares, values, pivot);

    private double AverageAngle(ReadOnlySpan<double> shares)
    {
        (double sin, double cos) = BlockLoops.Best.WeightedDirection(shares, values);
        return Math.Atan2(sin, cos);
    }

    private Vector3d AverageRotation(Columns particles, int first, ReadOnlySpan<double> shares)
    {
        Span<double> sums = stackalloc double[RotationMean.Sums];
        Span<double> totals = stackalloc double[RotationMean.Sums];
        totals.Clear();
        for (int start = 0; start < shares.Length; start += BlockLayout.Size)
        {
            ReadOnlySpan<int> chosen = ancestors.AsSpan(start, Math.Min(BlockLayout.Size, shares.Length - start));
            RotationColumns.Gather(particles, first, chosen, cloud.Scratch(0)).SumProducts(shares[start..], sums);
            Dense.AddScaled(totals, 1, sums);
        }

        return RotationMean.Of(totals);
    }

    private double LikeliestValue(int field, ReadOnlySpan<double> shares, double fallback)
    {
        double likeliest = fallback;
        double highestWeight = 0;
        foreach (int value in fields[field].Values)
        {
            double weight = BlockLoops.Best.WeightOf(shares, values, value);
            if (weight > highestWeight)
            {
                highestWeight = weight;
                likeliest = value;
            }
        }

        return likeliest;
    }
}
