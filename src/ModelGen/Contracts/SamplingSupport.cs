using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>What a model's generated particle filter can do beyond the bootstrap filter.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly record struct SamplingSupport
{
    /// <summary>Whether its transition can be run again within an update.</summary>
    public bool CanReplay { get; init; }

    /// <summary>How many inputs and parameters of the transition that needs.</summary>
    public int HeldValues { get; init; }

    /// <summary>Whether a locally optimal proposal was derived for some sensor.</summary>
    public bool HasOptimalProposal { get; init; }

    /// <summary>Whether some sensor has a proposal of the user's.</summary>
    public bool HasCustomProposal { get; init; }

    /// <summary>Whether each particle carries a Kalman filter.</summary>
    public bool IsRaoBlackwellized { get; init; }
}

/// <summary>A kernel with its plan.</summary>
/// <typeparam name="TKernel">The kernel.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public ref struct Planned<TKernel>(KernelPlan plan, TKernel kernel)
    where TKernel : IKernel, allows ref struct
{
    internal KernelPlan Plan = plan;
    internal TKernel Kernel = kernel;

    internal void Share(ref Handoff handoff)
    {
        handoff.Share(ref Plan);
        handoff.ShareGenerated(ref Kernel);
    }
}
