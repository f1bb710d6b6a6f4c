using System.Numerics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Estimates past states from the history: by tracing ancestors, or by backward simulation. One step of that is
/// <see cref="BeginStepBack"/>, <see cref="WeighParents"/> and <see cref="ChooseParent"/>.
/// </summary>
internal sealed class ParticleSmoother(Cloud cloud, FieldDescription[] fields, ParticleHistory history, int heldValues)
{
    // A weight, or its log, on each particle of a past step.
    private readonly double[] pastWeights = new double[cloud.Current.Length];
    private readonly double[] stateAndHeld = new double[cloud.Current.Count + heldValues];
    private int stepsBack;

    /// <summary>Turns to a past step, given the state that was drawn for the step after it.</summary>
    /// <returns>That state, and then the values that the transition to it held.</returns>
    public ReadOnlySpan<double> BeginStepBack(int back, ReadOnlySpan<double> followingState)
    {
        stepsBack = back;
        followingState.CopyTo(stateAndHeld);
        history[back].Held.CopyTo(stateAndHeld, followingState.Length);
        return stateAndHeld;
    }

    /// <summary>Weighs the particles of the past step by their own weights times a transition density.</summary>
    public void WeighParents<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        ParticleHistory.Step past = history[stepsBack];
        Columns scratch = cloud.Scratch(0);
        for (int block = 0; block < cloud.Blocks; block++)
        {
            kernel.Run(cloud.KernelBlock(past.Particles, block, scratch));

            Span<double> logWeights = cloud.Lanes(pastWeights.AsSpan(), block);
            Span<double> filtered = cloud.Lanes(past.LogWeights.AsSpan(), block);
            BlockLoops.Best.AddLogWeights(logWeights, scratch[plan.FirstOutput], filtered, offset: 0);
        }
    }

    /// <summary>Draws a particle of the past step by those weights.</summary>
    public int ChooseParent(int child, Noise noise)
    {
        Span<double> weights = pastWeights;
        foreach (ref Vector<double> logWeight in weights.Vectors())
        {
            Vector<double> isValid = Vector.LessThan<double>(logWeight, new(double.PositiveInfinity));
            logWeight = Vector.ConditionalSelect(isValid, logWeight, new(double.NegativeInfinity));
        }

        double largest = BlockLoops.Best.AddLogWeights(weights, weights, previous: default, offset: 0);
        BlockLoops.Best.Exponentiate(weights, weights, largest, ahead: default);

        // Where the noise is singular, rounding can rule out even the true parent, which is then the only candidate.
        return double.IsFinite(largest) ? noise.Categorical(weights) : history[stepsBack].ParentOf[child];
    }

    /// <summary>Writes the mean of the current particles' ancestors some steps back.</summary>
    public void AncestralMean(int back, Span<double> mean)
    {
        int heaviest = WeighAncestors(back);
        Columns ancestors = back == 0 ? cloud.Current : history[back].Particles;

        for (int field = 0; field < mean.Length; field++)
        {
            ReadOnlySpan<double> values = ancestors[field];
            double average = fields[field].IsAngle ? AverageAngle(values) : Average(values, pivot: values[heaviest]);
            mean[field] = fields[field].IsDiscrete ? LikeliestValue(field, values, average) : average;
        }
    }

    /// <summary>Gives each ancestor the weight of its descendants, and returns the heaviest.</summary>
    private int WeighAncestors(int back)
    {
        ReadOnlySpan<double> currentWeights = cloud.Weights.Normalized();
        Span<double> weights = pastWeights;
        weights.Clear();

        int heaviest = 0;
        for (int particle = 0; particle < currentWeights.Length; particle++)
        {
            int ancestor = particle;
            for (int step = 1; step <= back; step++)
            {
                ancestor = history[step].ParentOf[ancestor];
            }

            weights[ancestor] += currentWeights[particle];
            if (weights[ancestor] > weights[heaviest])
            {
                heaviest = ancestor;
            }
        }

        return heaviest;
    }

    private double Average(ReadOnlySpan<double> values, double pivot) =>
        pivot + BlockLoops.Best.WeightedSum(pastWeights, values, pivot);

    private double AverageAngle(ReadOnlySpan<double> angles)
    {
        (double sin, double cos) = BlockLoops.Best.WeightedDirection(pastWeights, angles);
        return Math.Atan2(sin, cos);
    }

    private double LikeliestValue(int field, ReadOnlySpan<double> values, double fallback)
    {
        double likeliest = fallback;
        double highestWeight = 0;
        foreach (int value in fields[field].Values)
        {
            double weight = BlockLoops.Best.WeightOf(pastWeights, values, value);
            if (weight > highestWeight)
            {
                highestWeight = weight;
                likeliest = value;
            }
        }

        return likeliest;
    }
}
