using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>How a particle filter samples. The filter reads these once, when it is created.</summary>
public sealed record ParticleOptions
{
    /// <summary>The number of particles; 1,000 by default. The error falls as one over its square root.</summary>
    public int Count { get; set; } = 1000;

    /// <summary>The seed of all draws; random when unset. One seed gives bit-identical results at any thread count.</summary>
    public long? Seed { get; set; }

    /// <summary>How particles are resampled; <see cref="Resampling.Systematic"/> by default.</summary>
    public Resampling Resampling { get; set; }

    /// <summary>
    /// <c>Predict</c> first resamples when the effective sample size is below this fraction of <see cref="Count"/>:
    /// 0.5 by default, 0 never, and 1 at every step.
    /// </summary>
    public double ResampleBelow { get; set; } = 0.5;

    /// <summary>The most threads that a step may use; all cores by default. They are used only where they pay.</summary>
    public int MaxThreads { get; set; } = Environment.ProcessorCount;

    /// <summary>Where new particles are drawn from; the transition by default.</summary>
    public Proposal Proposal { get; set; }

    /// <summary>Whether to resample with a look ahead to the reading. It needs <see cref="StateSpaceModelAttribute.AdvancedSampling"/>.</summary>
    public bool Auxiliary { get; set; }

    /// <summary>
    /// How many candidates each particle proposes, of which it keeps one by weight; 1 by default. More need
    /// <see cref="StateSpaceModelAttribute.AdvancedSampling"/>.
    /// </summary>
    public int Boosting { get; set; } = 1;

    /// <summary>How many Metropolis–Hastings steps follow resampling; 0 by default. More need <see cref="StateSpaceModelAttribute.AdvancedSampling"/>.</summary>
    public int MoveSteps { get; set; }

    /// <summary>Adds noise of this × the field's range × N^(−1/d) after resampling; 0 by default, and usually 0.2.</summary>
    public double Roughening { get; set; }

    /// <summary>Resamples from a kernel density with this multiple of the best bandwidth for a normal posterior; 0 by default, and usually 1.</summary>
    public double Regularization { get; set; }

    /// <summary>How many past steps to keep, for parents, paths and smoothing; 0 by default.</summary>
    public int History { get; set; }

    internal bool NeedsReplay => Proposal != Proposal.Transition || Auxiliary || Boosting > 1 || MoveSteps > 0;

    /// <summary>A copy that the user can no longer change, or an exception that names the option at fault.</summary>
    internal static ParticleOptions Checked(ParticleOptions? options, int columns, SamplingSupport sampling)
    {
        options = options is null ? new ParticleOptions() : options with { };
        options.CheckRanges(Columns.MaxRows(Math.Max(3, columns)));
        options.CheckSupport(sampling);
        return options;
    }

    private void CheckRanges(int mostParticles)
    {
        Check(Count >= 1 && Count <= mostParticles, nameof(Count), Count, $"from 1 to {mostParticles}");
        Check(Enum.IsDefined(Resampling), nameof(Resampling), Resampling, "one of the named schemes");
        Check(ResampleBelow is >= 0 and <= 1, nameof(ResampleBelow), ResampleBelow, "a fraction from 0 to 1");
        Check(MaxThreads >= 1, nameof(MaxThreads), MaxThreads, "at least 1");
        Check(Enum.IsDefined(Proposal), nameof(Proposal), Proposal, "one of the named proposals");
        Check(Boosting >= 1, nameof(Boosting), Boosting, "at least 1");
        Check(MoveSteps >= 0, nameof(MoveSteps), MoveSteps, "at least 0");
        Check(Roughening is >= 0 and <= double.MaxValue, nameof(Roughening), Roughening, "finite and at least 0");
        Check(
            Regularization is >= 0 and <= double.MaxValue,
            nameof(Regularization),
            Regularization,
            "finite and at least 0"
        );
        Check(History is >= 0 and <= 1_000_000, nameof(History), History, "from 0 to 1,000,000");
    }

    private void CheckSupport(SamplingSupport sampling)
    {
        string replayed =
            Proposal != Proposal.Transition ? nameof(Proposal)
            : Auxiliary ? nameof(Auxiliary)
            : Boosting > 1 ? nameof(Boosting)
            : nameof(MoveSteps);
        string? jittered =
            Roughening > 0 ? nameof(Roughening)
            : Regularization > 0 ? nameof(Regularization)
            : null;
        (string Option, string Reason)? fault =
            sampling.IsRaoBlackwellized && (NeedsReplay || jittered is not null)
                ? (
                    jittered ?? replayed,
                    "is not available in a Rao-Blackwellised filter, whose particles each carry a Kalman filter"
                )
            : Proposal == Proposal.Custom && !sampling.HasCustomProposal
                ? (replayed, "is Custom, but the model has no [Proposal] method")
            : NeedsReplay && !sampling.CanReplay
                ? (replayed, "needs more generated code. Write [StateSpaceModel(AdvancedSampling = true)]")
            : Proposal == Proposal.LocallyOptimal && !sampling.HasOptimalProposal
                ? (
                    replayed,
                    "cannot be LocallyOptimal, because no [Measurement] has a slope in a normal draw that the transition makes outside a loop"
                )
            : jittered is not null && (Auxiliary || MoveSteps > 0)
                ? (
                    jittered,
                    "follows the resampling in Predict, but with Auxiliary or MoveSteps that happens in the update instead"
                )
            : ResampleBelow == 0 && (jittered is not null || Auxiliary || MoveSteps > 0)
                ? (
                    jittered ?? (Auxiliary ? nameof(Auxiliary) : nameof(MoveSteps)),
                    "acts only on resampling, which a ResampleBelow of 0 turns off"
                )
            : null;
        if (fault is var (option, reason))
        {
            throw new ArgumentException($"{nameof(ParticleOptions)}.{option} {reason}.", option);
        }
    }

    private static void Check<T>(bool holds, string option, T value, string rule)
    {
        if (!holds)
        {
            throw new ArgumentOutOfRangeException(option, value, $"{nameof(ParticleOptions)}.{option} must be {rule}.");
        }
    }
}
