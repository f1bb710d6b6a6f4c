using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// The Rauch–Tung–Striebel step on the record of one transition. A record holds the smoothed, filtered and predicted
/// moments, and then Gᵀ, F and L, each row after row. Scratch space is as long as one set of moments.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class SmoothingEquations
{
    /// <summary>Begins G = P Fᵀ P′⁻¹, and tells whether P and P′ are well enough conditioned for this form.</summary>
    public abstract bool TryBeginGain(Span<double> record);

    /// <summary>Does what that has left, once, before the record's first smoothed moments are written.</summary>
    public virtual void FinishGain(Span<double> record) { }

    /// <summary>Writes the smoothed mean, from the smoothed moments of the next step.</summary>
    public abstract void SmoothMean(Span<double> record, ReadOnlySpan<double> later);

    /// <summary>The same for the covariance. It tells whether the subtraction has left enough digits.</summary>
    public abstract bool TrySmoothCovariance(Span<double> record, ReadOnlySpan<double> later, Span<double> scratch);
}
