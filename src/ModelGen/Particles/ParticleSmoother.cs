using System.Numerics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Draws past states from the history by backward simulation. One step of that is
/// <see cref="BeginStepBack"/>, <see cref="WeighParents"/> and <see cref="ChooseParent"/>.
/// </summary>
internal sealed class ParticleSmoother(Cloud cloud, ParticleHistory history, int heldValues)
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
}
