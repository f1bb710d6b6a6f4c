using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Runs a model's kernels over a cloud of particles. It owns the draws and the resampling.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public class ParticleEngine : CloudEngine
{
    private readonly ParticleOptions options;
    private readonly RandomStreams streams;
    private readonly Resampler resampler;
    private readonly Propagator propagator;
    private readonly double[] held;

    // For options that need the reading while the particles move. Predict moves them without it as ever, so that
    // estimates and errors come when they should, and keeps where they came from. The first update after it then makes
    // that move again.
    private readonly Replay? replay;
    private readonly GuidedProposal? guidedProposal;
    private readonly MetropolisMoves? metropolisMoves;

    private bool latestPredictResampled;

    /// <summary>Creates an engine for a model's kernels, the initial one first.</summary>
    /// <param name="options">The user's options.</param>
    /// <param name="sampling">What the model's code can do beyond a bootstrap filter.</param>
    /// <param name="plans">The kernels.</param>
    public ParticleEngine(ParticleOptions? options, SamplingSupport sampling, params KernelPlan[] plans)
        : this(plans, ParticleOptionChecks.CheckedCopy(options, plans, sampling), sampling) { }

    private ParticleEngine(KernelPlan[] plans, ParticleOptions options, SamplingSupport sampling)
        : base(plans, options.Count, plans[0].Targets, options.MaxThreads)
    {
        this.options = options;
        streams = new RandomStreams(options.Seed ?? Random.Shared.NextInt64());
        resampler = new Resampler(Cloud, options);
        held = new double[sampling.HeldValues];

        if (options.NeedsReplay)
        {
            replay = new Replay(Cloud);
            CandidateBlock[] candidates = CandidateBlock.OnePerThread(Cloud, replay);
            AuxiliaryLookAhead? auxiliary = options.Auxiliary ? new(Cloud, replay, resampler) : null;
            guidedProposal = new GuidedProposal(Cloud, replay, Reweighting, candidates, auxiliary, options.Boosting);
            if (options.MoveSteps > 0)
            {
                metropolisMoves = new MetropolisMoves(Cloud, replay, resampler, candidates, options.MoveSteps);
            }
        }

        Jitter? jitter = options.NeedsJitter ? new(Cloud, Moments, Fields, options) : null;
        propagator = new Propagator(Cloud, Fields.Length, resampler.Parents, LostInPass, jitter, replay);

        if (options.History > 0)
        {
            History = new ParticleHistory(Cloud, options.History, held.Length);
            Smoother = new ParticleSmoother(Cloud, History, held.Length);
            AncestralMeans = new AncestralMeans(Cloud, Fields, History, options.History);
        }
    }

    /// <summary>The inputs and parameters of the latest transition.</summary>
    public ReadOnlySpan<double> Held => held;

    /// <summary>Whether an update would move the particles again.</summary>
    public bool CanGuide => replay is { IsOpen: true };

    /// <summary>The proposal that the options ask for.</summary>
    public Proposal Proposal => options.Proposal;

    /// <summary>The auditor, while there is an audit.</summary>
    public ParticleAuditor Auditor => (ParticleAuditor)ActiveAuditor!;

    internal long Seed
    {
        get => streams.Seed;
        set => streams.Seed = value;
    }

    internal ParticleHistory? History { get; }

    /// <summary>There is one whenever there is a <see cref="History"/>.</summary>
    internal ParticleSmoother? Smoother { get; }

    /// <inheritdoc cref="Smoother"/>
    internal AncestralMeans? AncestralMeans { get; }

    internal override string Kind
    {
        get
        {
            int replays = replay is null ? 0 : 1;
            int storedHeldValues = replay is null && History is null ? 0 : held.Length;
            return FormattableString.Invariant(
                $"Particle,count={Cloud.Count},history={options.History},replay={replays},held={storedHeldValues}"
            );
        }
    }

    /// <summary>Draws the particles from the initial method, and rewinds the random streams.</summary>
    public void Initialize<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct
    {
        Cloud.ThrowIfInterrupted();
        propagator.Propagate(plan, kernel, streams.Initial, Ancestry.None);
        Advance();
        Restart();
        LostPoints = LostInPass.Count;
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
        Cloud.ThrowIfInterrupted();

        // The auxiliary filter resamples when it has a reading to look ahead to.
        ulong stream = streams.NextTransition;
        bool resampled = !options.Auxiliary && resampler.ResampleIfDue(Weights, stream, StreamPurpose.Resampling);

        History?.Stage();
        replay?.StageWeights(resampled);
        propagator.Propagate(plan, kernel, stream, resampled ? Ancestry.Resampled : Ancestry.Kept);

        // The transition has succeeded, so everything switches to it.
        Advance();
        LostPoints += LostInPass.Count;
        streams.Advance();
        latestPredictResampled = resampled;
        valuesToHold.CopyTo(held);
        History?.Commit(resampled ? resampler.Parents : null, held);
        replay?.Commit(lostAny: LostInPass.Count > 0);
    }

    /// <summary>
    /// Updates by moving the particles again. Each kernel starts from the particles before the latest transition.
    /// </summary>
    /// <param name="proposal">Gives new particles and their log weights.</param>
    /// <param name="lookAhead">Gives, roughly, the log-likelihood of the reading.</param>
    /// <param name="blind">Gives new particles by the transition alone, and their log-likelihoods.</param>
    /// <param name="likelihood">Gives the log-likelihood at particles that have already moved.</param>
    /// <param name="reading">The reading.</param>
    /// <param name="gate">Its gate.</param>
    /// <param name="nis">Its distance from the prediction.</param>
    public UpdateResult Guide<TProposal, TLookAhead, TBlind, TLikelihood>(
        scoped Planned<TProposal> proposal,
        scoped Planned<TLookAhead> lookAhead,
        scoped Planned<TBlind> blind,
        scoped Planned<TLikelihood> likelihood,
        scoped ReadOnlySpan<double> reading,
        Gate gate,
        double nis
    )
        where TProposal : IKernel, allows ref struct
        where TLookAhead : IKernel, allows ref struct
        where TBlind : IKernel, allows ref struct
        where TLikelihood : IKernel, allows ref struct
    {
        if (IsMissing(reading))
        {
            return UpdateResult.Missing;
        }

        ThrowIfInterrupted(gate);
        ulong stream = streams.LatestTransition;
        double logLikelihood = guidedProposal!.Propose(proposal, lookAhead, stream);
        UpdateResult result = ResultOf(logLikelihood, reading, gate, nis);
        if (!result.IsAccepted)
        {
            return result;
        }

        int alreadyCounted = guidedProposal.AlreadyCounted(LostInPass.Count);
        bool resampled = metropolisMoves is not null && metropolisMoves.ResampleAndMoveIfDue(blind, likelihood, stream);

        Commit(result, movedPoints: true);
        LostPoints -= alreadyCounted;
        History?.ReassignParents(replay!.Ancestors);
        if (resampled)
        {
            Weights.MakeEqual();
        }

        return result;
    }

    /// <summary>Weighs the particles of a past step by their own weights times a transition density.</summary>
    public void WeighParents<TKernel>(KernelPlan plan, scoped TKernel kernel)
        where TKernel : IKernel, allows ref struct => Smoother!.WeighParents(plan, kernel);

    internal override void Transfer(ref Archive archive)
    {
        base.Transfer(ref archive);
        streams.Transfer(ref archive);
        archive.Table(Cloud.Current, Cloud.Count);
        replay?.Transfer(ref archive, held);
        History?.Transfer(ref archive);
        if (archive.IsReading)
        {
            AncestralMeans?.Invalidate();
        }
    }

    internal override void Reset(GaussianPrior prior)
    {
        Cloud.ThrowIfInterrupted();
        var pass = new GaussianPriorPass(Cloud, Fields, prior, streams.Initial);
        Cloud.ForEachBlock(ref pass);
        RestartFromNext(weights: default);
    }

    /// <summary>Starts again from the user's own particles, whose fields have been written as the next ones.</summary>
    internal virtual void RestartFromGiven(ReadOnlySpan<double> weights) => RestartFromNext(weights);

    /// <summary>Which particle another came from, straight after a prediction.</summary>
    internal int LatestParentOf(int particle) => latestPredictResampled ? resampler.Parents[particle] : particle;

    private protected override StepAuditor NewAuditor() => new ParticleAuditor(this, options);

    private protected override void Commit(UpdateResult result, bool movedPoints)
    {
        base.Commit(result, movedPoints);
        replay?.Close();
        AncestralMeans?.Invalidate();
    }

    // The auxiliary filter's Predict leaves resampling to the first update. A batch looks no way ahead, so it resamples
    // by its own result.
    private protected override void CommitBatch(UpdateResult result, bool movedPoints)
    {
        bool owesResampling = options.Auxiliary && CanGuide;
        base.CommitBatch(result, movedPoints);
        if (
            !owesResampling
            || !resampler.ResampleIfDue(Weights, streams.LatestTransition, StreamPurpose.AuxiliaryResampling)
        )
        {
            return;
        }

        for (int column = 0; column < Cloud.Current.Count; column++)
        {
            Scans.Gather(Cloud.Next[column], Cloud.Current[column], resampler.Parents);
        }

        Advance();
        Weights.MakeEqual();
        History?.ReassignParents(resampler.Parents);
    }

    private protected override void Advance()
    {
        base.Advance();
        AncestralMeans?.Invalidate();
    }

    /// <summary>
    /// Starts again from the particles that have been written as the next ones, with equal weights if none are given.
    /// </summary>
    private void RestartFromNext(ReadOnlySpan<double> weights)
    {
        Advance();
        Weights.Set(weights);
        Restart();
    }

    private void Restart()
    {
        streams.Rewind();
        LogLikelihoodSoFar = 0;
        LostPoints = 0;
        History?.Clear();
        ActiveAuditor?.OnRestart();
        replay?.Close();
    }
}
