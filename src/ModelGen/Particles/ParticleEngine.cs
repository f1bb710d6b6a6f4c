using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Runs a model's kernels over a cloud of particles. It owns the draws and the resampling.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public partial class ParticleEngine : CloudEngine
{
    private readonly int[] parents;
    private readonly SystematicResampler systematic;
    private readonly Jitter? jitter;
    private long step;

    /// <summary>Creates an engine for a model's kernels, the initial one first.</summary>
    /// <param name="options">The user's options.</param>
    /// <param name="sampling">What the model's code can do beyond a bootstrap filter.</param>
    /// <param name="plans">The kernels.</param>
    public ParticleEngine(ParticleOptions? options, SamplingSupport sampling, params KernelPlan[] plans)
        : this(plans, ParticleOptions.Checked(options, plans[0].Targets, sampling), sampling) { }

    private ParticleEngine(KernelPlan[] plans, ParticleOptions options, SamplingSupport sampling)
        : base(plans, options.Count, plans[0].Targets, options.MaxThreads)
    {
        Options = options;
        Seed = options.Seed ?? Random.Shared.NextInt64();
        parents = new int[Cloud.Current.Length];
        systematic = new SystematicResampler(Cloud, parents);
        jitter =
            options.Roughening > 0 || options.Regularization > 0 ? new Jitter(Cloud, Moments, Fields, options) : null;
        held = new double[sampling.HeldValues];
        replay = options.NeedsReplay ? new Replay(Cloud) : null;
        History = options.History > 0 ? new ParticleHistory(Cloud, options.History, held.Length) : null;
    }

    /// <summary>What a step's own random streams are for. Draws take theirs from 0 upwards, and draws in loops from −1 downwards.</summary>
    private enum Purpose : long
    {
        Resampling = long.MinValue,
        Jitter,
        FirstStage,
        SecondStage,
        Candidates,
        Moves,
        Choice,
    }

    internal ParticleOptions Options { get; }

    internal long Seed { get; private set; }

    internal ParticleHistory? History { get; }

    internal override string Kind =>
        FormattableString.Invariant(
            $"Particle,count={Cloud.Count},history={Options.History},replay={(replay is null ? 0 : 1)},held={(replay is null && History is null ? 0 : held.Length)}"
        );

    /// <summary>Draws the particles from the initial method, and rewinds the random streams.</summary>
    public void Initialize<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        int lost = Move(plan, kernel, StreamOf(0), Ancestry.None);
        Restart();
        LostPoints = lost;
    }

    /// <summary>Resamples if that is due, and moves the particles.</summary>
    /// <param name="plan">The transition's plan.</param>
    /// <param name="kernel">The transition.</param>
    /// <param name="valuesToHold">The inputs and parameters with which the transition can be run again later.</param>
    public void Predict<TKernel>(
        KernelPlan plan,
        scoped TKernel kernel,
        scoped ReadOnlySpan<double> valuesToHold = default
    )
        where TKernel : IKernel, allows ref struct
    {
        // The auxiliary filter resamples when it has a reading to look ahead to.
        ulong stream = StreamOf(step);
        bool resample = !Options.Auxiliary && IsDue(Weights);
        if (resample)
        {
            Resample(Weights, Substream(stream, Purpose.Resampling));
            jitter?.Prepare(parents);
        }

        History?.Stage();
        replay?.StageWeights(resample);
        LostPoints += Move(plan, kernel, stream, resample ? Ancestry.Resampled : Ancestry.Kept);
        step++;
        valuesToHold.CopyTo(held);
        History?.Commit(resample ? parents : null, held);
        replay?.Commit();
    }

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        (Seed, step) = (archive.Integer(Seed, least: long.MinValue), archive.Integer(step, least: 1));
        archive.Table(Cloud.Current, Cloud.Count);
        if (replay is not null)
        {
            replay.IsOpen = archive.Flag(replay.IsOpen);
            archive.Numbers(held, least: double.NaN);
            archive.Table(replay.Particles, Cloud.Count);
            archive.LogWeights(replay.Logs, Cloud.Count);
        }

        History?.Transfer(ref archive);
    }

    internal override void Reset(GaussianPrior prior)
    {
        var pass = new PriorPass(this, prior);
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        RestartFromNext(default);
    }

    /// <summary>Starts again from the user's own particles, whose fields have been written as the next ones.</summary>
    internal virtual void RestartFromGiven(ReadOnlySpan<double> weights) => RestartFromNext(weights);

    /// <summary>Starts again from the particles that have been written as the next ones, with equal weights if none are given.</summary>
    private void RestartFromNext(ReadOnlySpan<double> weights)
    {
        Advance();
        Weights.Set(weights);
        Restart();
    }

    private static ulong Substream(ulong stream, Purpose purpose) => RandomBits.Substream(stream, (long)purpose);

    private ulong StreamOf(long stepNumber) => RandomBits.Substream(RandomBits.Mix((ulong)Seed), stepNumber);

    private void Restart()
    {
        (step, LogLikelihoodSoFar, LostPoints) = (1, 0, 0);
        History?.Clear();
        replay?.IsOpen = false;
    }

    private bool IsDue(Weights weights) =>
        !weights.AreEqual
        && (Options.ResampleBelow == 1 || weights.EffectiveSampleSize < Options.ResampleBelow * Cloud.Count);

    private void Resample(Weights weights, ulong stream)
    {
        if (Options.Resampling == Resampling.Systematic)
        {
            weights.Refresh();
            systematic.Resample(weights, new RandomBits(stream).NextUniform());
        }
        else
        {
            ModelGen.Resample.Fill(Options.Resampling, weights.Normalized(), parents.AsSpan(0, Cloud.Count), stream);
        }

        parents.AsSpan(Cloud.Count).Fill(parents[Cloud.Count - 1]);
    }

    private void Draw(int normals, int uniforms, ulong stream, int block, Columns scratch, int firstParent = -1)
    {
        int count = Cloud.CountIn(block);
        for (int column = 0; column < normals + uniforms; column++)
        {
            Span<double> draws = scratch[column][..BlockLayout.Pad(count)];
            if (column < normals)
            {
                // Each column of draws fetches its share of the columns that the move will read.
                int from = Cloud.Current.Count * column / normals,
                    to = Cloud.Current.Count * (column + 1) / normals;
                Lookahead ahead = firstParent >= 0 ? Cloud.Ahead(Cloud.Current, firstParent, from, to) : default;
                BlockLoops.Best.FillNormal(
                    draws,
                    RandomBits.Substream(stream, column),
                    block * BlockLayout.Size,
                    ahead
                );
            }
            else
            {
                BlockLoops.Best.FillUniform(draws, RandomBits.Substream(stream, column), block * BlockLayout.Size);
            }

            // A padding lane must not go anywhere that no particle goes, where opaque code might throw.
            draws[count..].Fill(draws[count - 1]);
        }
    }

    private readonly struct PriorPass(ParticleEngine engine, GaussianPrior prior) : IBlockWork
    {
        public void Run(int block, int member)
        {
            Columns scratch = engine.Cloud.Scratch(member);
            engine.Draw(engine.Fields.Length, 0, engine.StreamOf(0), block, scratch);
            for (int field = 0; field < engine.Fields.Length; field++)
            {
                Span<double> values = engine.Cloud.Lanes(engine.Cloud.Next[field], block);
                values.Clear();
                Jitter.AddNoise(
                    values,
                    engine.Fields[field],
                    prior.Mean[field],
                    prior.Factor.AsSpan().Row(field, engine.Fields.Length),
                    scratch
                );
            }
        }
    }
}
