using System.Numerics;

namespace ModelGen.CompilerServices;

public partial class ParticleEngine
{
    private int stepsBack;

    /// <summary>Weighs the particles of a past step by their own weights times a transition density.</summary>
    public void WeighParents<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        ParticleHistory.Step past = History![stepsBack];
        Columns scratch = Cloud.Scratch(0);
        for (int block = 0; block < Cloud.Blocks; block++)
        {
            kernel.Run(new Block(past.Particles, Cloud.Next, scratch, block * BlockLayout.Size, Cloud.CountIn(block)));
            BlockLoops.Best.AddLogWeights(
                Cloud.Lanes(History.Backward.AsSpan(), block),
                scratch[plan.FirstOutput],
                Cloud.Lanes(past.Logs.AsSpan(), block),
                0
            );
        }
    }

    internal ReadOnlySpan<double> BeginStepBack(int back, ReadOnlySpan<double> following)
    {
        stepsBack = back;
        following.CopyTo(History!.Given);
        History[back].Held.CopyTo(History.Given, following.Length);
        return History.Given;
    }

    internal int ChooseParent(int child, Noise noise)
    {
        Span<double> weights = History!.Backward;
        foreach (ref Vector<double> log in weights.Vectors())
        {
            log = Vector.ConditionalSelect(
                Vector.LessThan<double>(log, new(double.PositiveInfinity)),
                log,
                new(double.NegativeInfinity)
            );
        }

        // Where the noise is singular, rounding can rule out even the true parent, which is then the only candidate.
        double largest = BlockLoops.Best.AddLogWeights(weights, weights, default, 0);
        BlockLoops.Best.Exponentiate(weights, weights, largest, default);
        return double.IsFinite(largest) ? noise.Categorical(weights) : History[stepsBack].ParentOf[child];
    }

    internal void AncestralMean(int back, Span<double> mean)
    {
        // Each ancestor gets the weight of its descendants.
        Span<double> weights = History!.Backward;
        ReadOnlySpan<double> current = Weights.Normalized();
        weights.Clear();
        int heaviest = 0;
        for (int i = 0; i < current.Length; i++)
        {
            int ancestor = i;
            for (int step = 1; step <= back; step++)
            {
                ancestor = History[step].ParentOf[ancestor];
            }

            heaviest = (weights[ancestor] += current[i]) > weights[heaviest] ? ancestor : heaviest;
        }

        for (int field = 0; field < mean.Length; field++)
        {
            ReadOnlySpan<double> values = (back == 0 ? Cloud.Current : History[back].Particles)[field];
            (double sin, double cos) = Fields[field].IsAngle
                ? BlockLoops.Best.WeightedDirection(weights, values)
                : default;
            mean[field] = Fields[field].IsAngle
                ? Math.Atan2(sin, cos)
                : values[heaviest] + BlockLoops.Best.WeightedSum(weights, values, values[heaviest]);
            double best = 0;
            foreach (int value in Fields[field].Values)
            {
                (best, mean[field]) =
                    BlockLoops.Best.WeightOf(weights, values, value) is var weight && weight > best
                        ? (weight, value)
                        : (best, mean[field]);
            }
        }
    }
}
