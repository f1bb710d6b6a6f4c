using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Runs a model's kernels over a cloud of particles. It owns the draws, the weights and the resampling.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class ParticleEngine : Estimator
{
    // What the runtime itself spends on a particle, and the least work that repays a thread, in a kernel's operations.
    private const int OverheadCost = 100;
    private const int CostPerThread = 1_000_000;

    // Draws take their streams from 0 upwards, and draws in loops from −1 downwards.
    private const long ResamplingStream = long.MinValue;

    private readonly ParticleOptions options;
    private readonly CloudMoments moments;
    private readonly PredictedReading predictedReading;
    private readonly Casualties casualties;
    private readonly int[] parents;
    private readonly SystematicResampler systematic;
    private Gate.Quantiles quantiles;
    private long step;
    private double logLikelihood;

    /// <summary>Creates an engine for a model's kernels, the initial one first.</summary>
    public ParticleEngine(ParticleOptions? options, params KernelPlan[] plans)
        : base(plans[0].Method.Outputs)
    {
        this.options = options is null ? new ParticleOptions() : options with { };
        this.options.Validate(Math.Max(3, Fields.Length));
        Seed = this.options.Seed ?? Random.Shared.NextInt64();

        int count = this.options.Count;
        long work = (long)count * (OverheadCost + plans.Max(plan => plan.Cost));
        int threads = (int)Math.Clamp(work / CostPerThread, 1, this.options.MaxThreads);
        Cloud = new Cloud(Fields.Length, count, Math.Max(Fields.Length + 1, plans.Max(plan => plan.ScratchColumns)), threads);
        moments = new CloudMoments(Cloud, Fields);
        predictedReading = new PredictedReading(Cloud, plans.Skip(2).Select(plan => plan.Method.Outputs.Length).DefaultIfEmpty().Max());
        casualties = new Casualties(Cloud.Blocks);
        parents = new int[Cloud.Current.Length];
        systematic = new SystematicResampler(Cloud, parents);
    }

    internal Cloud Cloud { get; }

    internal long Seed { get; }

    internal long LostParticles { get; private set; }

    internal override ReadOnlySpan<double> Mean => moments.Mean;

    internal override double LogLikelihood => logLikelihood;

    private Weights Weights => Cloud.Weights;

    /// <summary>Draws the particles from the initial method, and rewinds the random streams.</summary>
    public void Initialize<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        int lost = Move(plan, kernel, StreamOf(0), Ancestry.None);
        (step, logLikelihood, LostParticles) = (1, 0, lost);
    }

    /// <summary>Resamples if that is due, and moves the particles.</summary>
    public void Predict<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        ulong stream = StreamOf(step);
        bool resample = !Weights.AreEqual && (options.ResampleBelow == 1 || Weights.EffectiveSampleSize < options.ResampleBelow * Cloud.Count);
        if (resample)
        {
            Weights.Refresh();
            systematic.Resample(new RandomBits(RandomBits.Substream(stream, ResamplingStream)).NextUniform());
        }

        LostParticles += Move(plan, kernel, stream, resample ? Ancestry.Resampled : Ancestry.Kept);
        step++;
    }

    /// <summary>The squared Mahalanobis distance of a reading from the cloud's prediction; NaN if there is no gate to need it.</summary>
    public double Distance<TKernel>(KernelPlan plan, scoped TKernel kernel, scoped ReadOnlySpan<double> reading, Gate gate)
        where TKernel : IKernel, allows ref struct =>
        gate.IsOpen || Innovation.CountPresent(reading) == 0 ? double.NaN : predictedReading.Distance(plan, kernel, reading);

    /// <summary>Weighs the particles by a likelihood kernel, or only scores it. A log-likelihood sensor has no reading.</summary>
    public UpdateResult Update<TKernel>(KernelPlan plan, scoped TKernel kernel, scoped ReadOnlySpan<double> reading, Gate gate, double nis, bool apply)
        where TKernel : IKernel, allows ref struct
    {
        int present = Innovation.CountPresent(reading);
        if (present == 0 && !reading.IsEmpty)
        {
            return UpdateResult.Missing;
        }

        double increment = Weigh(plan, kernel);
        UpdateStatus status = gate.Rejects(nis, present, ref quantiles) ? UpdateStatus.Gated
            : double.IsNegativeInfinity(increment) ? UpdateStatus.Impossible
            : UpdateResult.StatusOf(present, reading.Length);
        var result = new UpdateResult(status, nis, increment);
        if (apply && result.IsAccepted)
        {
            Weights.Commit();
            moments.FinishUpdate();
            logLikelihood += increment;
            LostParticles += casualties.AnyTrouble ? casualties.Lost : 0;
        }

        return result;
    }

    internal override double Covariance(int row, int column) => moments.Covariance(row, column);

    internal override void Reset(GaussianPrior prior)
    {
        var pass = new PriorPass(this, prior);
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        RestartFromNext(default);
    }

    /// <summary>Starts again from the particles that have been written as the next ones, with equal weights if none are given.</summary>
    internal void RestartFromNext(ReadOnlySpan<double> weights)
    {
        Advance();
        Weights.MakeEqual();
        (step, logLikelihood, LostParticles) = (1, 0, 0);
        if (!weights.IsEmpty)
        {
            Span<double> logs = Weights.NextLogs;
            for (int i = 0; i < logs.Length; i++)
            {
                logs[i] = i < weights.Length ? Math.Log(weights[i]) : double.NegativeInfinity;
            }

            Weights.StageAll();
            Weights.Commit();
        }
    }

    private ulong StreamOf(long stepNumber) => RandomBits.Substream(RandomBits.Mix((ulong)Seed), stepNumber);

    private void Advance()
    {
        Cloud.PadNext();
        Cloud.Advance();
        moments.Forget();
    }

    private void Draw(int normals, int uniforms, ulong stream, int block, Columns scratch, int firstParent = -1)
    {
        int count = Cloud.CountIn(block);
        for (int column = 0; column < normals + uniforms; column++)
        {
            Span<double> draws = scratch[column][..Block.Pad(count)];
            if (column < normals)
            {
                // Each column of draws fetches its share of the columns that the move will read and write.
                int from = Cloud.Current.Count * column / normals, to = Cloud.Current.Count * (column + 1) / normals;
                Lookahead ahead = firstParent >= 0 && Cloud.OutgrowsCache ? new Lookahead(Cloud.Current, firstParent, from, to, Cloud.Next, block * Block.Size, from, to - 1) : default;
                BlockLoops.Best.FillNormal(draws, RandomBits.Substream(stream, column), block * Block.Size, ahead);
            }
            else
            {
                BlockLoops.Best.FillUniform(draws, RandomBits.Substream(stream, column), block * Block.Size);
            }

            // A padding lane must not go anywhere that no particle goes, where opaque code might throw.
            draws[count..].Fill(draws[count - 1]);
        }
    }

    private readonly struct PriorPass(ParticleEngine engine, GaussianPrior prior) : IBlockWork
    {
        public void Run(int block, int member)
        {
            int size = engine.Fields.Length;
            Columns scratch = engine.Cloud.Scratch(member);
            engine.Draw(size, 0, engine.StreamOf(0), block, scratch);
            for (int field = 0; field < size; field++)
            {
                Span<double> values = engine.Cloud.Lanes(engine.Cloud.Next[field], block);
                values.Clear();
                for (int draw = 0; draw <= field && !engine.Fields[field].IsDiscrete; draw++)
                {
                    Dense.AddScaled(values, prior.Factor[field * size + draw], scratch[draw]);
                }

                BlockLoops.Best.Deviations(values, values, -prior.Mean[field], engine.Fields[field].IsAngle);
            }
        }
    }
}
