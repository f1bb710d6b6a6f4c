using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Compares a transition with a kernel that makes its own draws inside a loop. Those cannot be dictated, so both are
/// sampled from one state, and the kernel's median must lie in the middle of the method's values.
/// </summary>
internal sealed class MedianCheck(int fields)
{
    private const int Samples = 256;

    // The middle runs from this quantile to its mirror. In probability, one sample's median less another's quantile
    // has a standard error of √((0.25 + 0.16) / 256) = 0.04, so a right kernel is 7.5 of those from failing.
    private const double Tail = 0.2;

    private readonly TrialBlock trial = new(fields, Samples);
    private readonly Noise noise = new(seed: 1);
    private ulong stream;

    public void Check<TKernel>(
        KernelPlan plan,
        scoped ref TKernel kernel,
        PlainMethod transition,
        double[] state,
        Agreement agreement
    )
        where TKernel : IKernel, allows ref struct
    {
        trial.Load(Enumerable.Repeat(state, Samples));
        for (int lane = 0; lane < Samples; lane++)
        {
            trial.SetDraws(plan, lane, () => noise.Normal(0, 1), () => noise.Uniform(0, 1));
        }

        stream++;
        if (trial.TryRun(plan, ref kernel, RandomBits.Mix(stream)))
        {
            Compare(plan, transition, state, agreement);
        }
    }

    private void Compare(KernelPlan plan, PlainMethod transition, double[] state, Agreement agreement)
    {
        IEnumerable<int> lanes = Enumerable.Range(0, Samples);
        double[][] generated =
        [
            .. lanes.Where(lane => !trial.HasFailed(plan, lane)).Select(lane => trial.Next(lane, fields)),
        ];
        double[][] plain = [.. lanes.Select(_ => transition.Bounded(transition.Run(state, noise))).OfType<double[]>()];
        if (generated.Length < Samples || plain.Length < Samples)
        {
            return;
        }

        for (int field = 0; field < fields; field++)
        {
            // Offsets from one sample cut an angle's circle in the same place for both.
            double[] Sorted(double[][] samples) =>
                [.. samples.Select(sample => transition.Change(field, plain[0], sample)).Order()];
            double median = Sorted(generated)[Samples / 2];
            double[] offsets = Sorted(plain);
            double low = offsets[(int)(Tail * Samples)];
            double high = offsets[(int)((1 - Tail) * Samples)];

            double origin = plain[0][field];
            double rounding = Agreement.Precision * (Math.Abs(origin) + Math.Abs(state[field]));
            if (median < low - rounding || median > high + rounding)
            {
                agreement.Report(
                    transition.Outputs[field],
                    "a median of ",
                    origin + median,
                    origin + offsets[Samples / 2]
                );
            }
        }
    }
}
