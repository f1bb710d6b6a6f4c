namespace ModelGen;

/// <summary>How a particle filter samples. The filter reads these once, when it is created.</summary>
public sealed record ParticleOptions
{
    /// <summary>The number of particles; 1,000 by default. The error falls as one over its square root.</summary>
    public int Count { get; set; } = 1000;

    /// <summary>
    /// The seed of all draws; random when unset. One seed gives bit-identical results at any thread count.
    /// </summary>
    public long? Seed { get; set; }

    /// <summary>How particles are resampled; <see cref="Resampling.Systematic"/> by default.</summary>
    public Resampling Resampling { get; set; }

    /// <summary>
    /// <c>Predict</c> first resamples when the effective sample size is below this fraction of <see cref="Count"/>:
    /// 0.5 by default, 0 never, and 1 at every step.
    /// </summary>
    public double ResampleBelow { get; set; } = 0.5;

    /// <summary>
    /// The most threads that a step may use; all cores by default. They are used only where they pay.
    /// </summary>
    public int MaxThreads { get; set; } = Environment.ProcessorCount;

    /// <summary>Where new particles are drawn from; the transition by default.</summary>
    public Proposal Proposal { get; set; }

    /// <summary>
    /// Whether to resample with a look ahead to the reading. It needs
    /// <see cref="StateSpaceModelAttribute.AdvancedSampling"/>.
    /// </summary>
    public bool Auxiliary { get; set; }

    /// <summary>
    /// How many candidates each particle proposes, of which it keeps one by weight; 1 by default. More need
    /// <see cref="StateSpaceModelAttribute.AdvancedSampling"/>.
    /// </summary>
    public int Boosting { get; set; } = 1;

    /// <summary>
    /// How many Metropolis–Hastings steps follow resampling; 0 by default. More need
    /// <see cref="StateSpaceModelAttribute.AdvancedSampling"/>.
    /// </summary>
    public int MoveSteps { get; set; }

    /// <summary>
    /// Adds noise of this × the field's range × N^(−1/d) after resampling; 0 by default, and usually 0.2.
    /// </summary>
    public double Roughening { get; set; }

    /// <summary>
    /// Resamples from a kernel density with this multiple of the best bandwidth for a normal posterior; 0 by default,
    /// and usually 1.
    /// </summary>
    public double Regularization { get; set; }

    /// <summary>How many past steps to keep, for parents, paths and smoothing; 0 by default.</summary>
    public int History { get; set; }

    internal bool NeedsReplay => Proposal != Proposal.Transition || Auxiliary || Boosting > 1 || MoveSteps > 0;

    internal bool NeedsJitter => Roughening > 0 || Regularization > 0;
}
