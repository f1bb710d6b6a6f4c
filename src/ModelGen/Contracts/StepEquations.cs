using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>Does the algebra of an ordinary step. If it returns false, the runtime's loops must do the step.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public delegate bool GeneratedStep(StepFrame frame);

/// <summary>
/// The Kalman algebra of one method as straight-line code, which knows the constants in its Jacobians. Each part is
/// null if no filter needs it, or if it is too large to write out.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class StepEquations
{
    /// <summary>The step on the covariance.</summary>
    public GeneratedStep? OnCovariance { get; init; }

    /// <summary>The step on its triangular factor.</summary>
    public GeneratedStep? OnFactor { get; init; }

    /// <summary>For a transition, the smoother's step.</summary>
    public SmoothingEquations? Smoothing { get; init; }
}
