using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Audits a particle filter, Rao-Blackwellised or not.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ParticleAuditor : CloudAuditor
{
    // Multiples of this fill the unit interval evenly, and never land on a round probability.
    private const double GoldenRatio = 0.6180339887498949;

    // The trial's normal numbers reach this far to each side.
    private const double WidestNormal = 2;

    private readonly CollapseCheck collapse;
    private readonly bool isMarginalized;
    private MedianCheck? medians;

    internal ParticleAuditor(ParticleEngine engine, ParticleOptions options)
        : base(engine)
    {
        collapse = new CollapseCheck(engine, options, Log);
        isMarginalized = Enumerable.Range(0, Fields.Length).Any(engine.IsMarginalized);
    }

    /// <summary>Checks the prediction that has just been made.</summary>
    /// <param name="plan">The transition's plan.</param>
    /// <param name="kernel">The transition's kernel.</param>
    /// <param name="method">The transition.</param>
    /// <param name="drawsInLoops">Whether the kernel makes some draws itself, which cannot be dictated.</param>
    public void CheckPredict<TKernel, TMethod>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped TMethod method,
        bool drawsInLoops
    )
        where TKernel : IKernel, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        Log.Step++;
        PlainMethod transition = PlainMethod.Borrow(plan.Method, Fields, ref method);
        Agreement agreement = CheckRepeats(transition);
        if (!drawsInLoops)
        {
            LoadDraws(plan);
            if (Trial.TryRun(plan, ref kernel))
            {
                CheckMoves(plan, transition, agreement);
            }
        }
        else if (!isMarginalized && agreement.Holds)
        {
            medians ??= new MedianCheck(Fields.Length);
            medians.Check(plan, ref kernel, transition, StateIn((int)(Log.Step % Trial.Lanes)), agreement);
        }

        collapse.CheckValues(transition);
    }

    /// <summary>
    /// Checks an update that has conditioned each particle's Kalman filter, given the kernel that predicts its reading.
    /// </summary>
    public void CheckMarginalizedUpdate<TKernel, TMethod>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped TMethod method,
        scoped ReadOnlySpan<double> reading,
        UpdateResult result
    )
        where TKernel : IKernel, allows ref struct
        where TMethod : IPlainMethod, allows ref struct
    {
        if (result.Status == UpdateStatus.Missing)
        {
            return;
        }

        PlainMethod sensor = PlainMethod.Borrow(plan.Method, Fields, ref method);
        Agreement agreement = CheckRepeats(sensor);
        Trial.Load(Points);
        if (Trial.TryRun(plan, ref kernel))
        {
            CheckPredictedReadings(plan, sensor, agreement, [.. reading]);
        }

        CheckPosterior(sensor, result);
    }

    internal override void OnRestart()
    {
        base.OnRestart();
        collapse.OnRestart();
    }

    private protected override void CheckCollapse(PlainMethod sensor) => collapse.CheckWeights(sensor);

    private double Fraction(long number) => (Log.Step * 2 * Trial.Lanes + number) * GoldenRatio % 1;

    private double UniformIn(int lane) => Fraction(lane);

    // A Rao-Blackwellised kernel moves means, which are the method's values only with every normal draw at 0.
    private double NormalIn(int lane) =>
        isMarginalized ? 0 : WidestNormal * (2 * Fraction(2 * Trial.Lanes - 1 - lane) - 1);

    private void LoadDraws(KernelPlan plan)
    {
        Trial.Load(Points);
        for (int lane = 0; lane < Trial.Lanes; lane++)
        {
            double normal = NormalIn(lane);
            double uniform = UniformIn(lane);
            Trial.SetDraws(plan, lane, () => normal, () => uniform);
        }
    }

    private void CheckMoves(KernelPlan plan, PlainMethod transition, Agreement agreement)
    {
        int[] lanes = [.. SoundLanes(plan)];
        double[][] moved = Array.ConvertAll(lanes, lane => Trial.Next(lane, Fields.Length));
        double SpreadOf(FieldDescription description, int field)
        {
            IEnumerable<double> gaps = moved.Select(each => Math.Abs(transition.Change(field, moved[0], each)));
            return description.IsDiscrete ? 0 : gaps.Where(double.IsFinite).DefaultIfEmpty().Average();
        }

        double[] spreads = [.. Fields.Select(SpreadOf)];
        foreach ((int lane, double[] generated) in lanes.Zip(moved))
        {
            double[]? Run(double[] state) => transition.Run(state, new FixedDraws(NormalIn(lane), UniformIn(lane)));
            PlainResult? Plain(double[] state) => PlainResult.Exactly(transition.Bounded(Run(state)));
            agreement.CheckValues(StateIn(lane), generated, Plain, spreads);
        }
    }

    // The kernel gives the means, and then the upper triangle of the covariance.
    private void CheckPredictedReadings(KernelPlan plan, PlainMethod sensor, Agreement agreement, double[] reading)
    {
        int size = reading.Length;
        foreach (int lane in SoundLanes(plan))
        {
            double[] moments = Trial.Outputs(plan, lane, plan.Outputs);
            double SpreadOf(double value, int output)
            {
                double variance = moments[size + Dense.PackedIndex(output, output, size)];
                return double.IsNaN(value) ? double.PositiveInfinity : Math.Sqrt(variance);
            }

            double[] spreads = [.. reading.Select(SpreadOf)];
            agreement.CheckValues(StateIn(lane), moments[..size], state => sensor.AtMeans(state), spreads);
        }
    }
}
