namespace ModelGen;

/// <summary>Where a particle filter draws its new particles from.</summary>
public enum Proposal
{
    /// <summary>The transition alone: the bootstrap filter.</summary>
    Transition,

    /// <summary>
    /// p(x′ | x, z), which the compiler derives: exact where the sensor is linear in the transition's normal draws, and
    /// by linearising for each particle otherwise. It needs <see cref="StateSpaceModelAttribute.AdvancedSampling"/>.
    /// </summary>
    LocallyOptimal,

    /// <summary>The model's <see cref="ProposalAttribute">[Proposal]</see> methods.</summary>
    Custom,
}
