using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Which <see cref="CovarianceForm"/> a filter has.</summary>
internal enum CovarianceKind
{
    /// <summary>The matrix itself.</summary>
    Full,

    /// <summary>Its triangular factor.</summary>
    Factored,

    /// <summary>That factor, and directions in which nothing is known.</summary>
    Diffuse,
}

/// <summary>
/// A way to hold a Kalman filter's covariance and to change it. A step works on a copy, which is current only once the
/// engine has switched to its next moments.
/// </summary>
internal abstract class CovarianceForm
{
    /// <summary>What to tell the user when its precision runs out.</summary>
    public abstract string Advice { get; }

    /// <summary>The share of a standard deviation that goes with a share of the numbers that it holds.</summary>
    public abstract double StdDevShare(double share);

    /// <summary>
    /// Has generated algebra write the next covariance, if there is any for this form and it succeeds.
    /// </summary>
    public virtual bool TryStep(StepEquations equations, StepFrame frame) =>
        equations.OnCovariance is { } step && step(frame);

    /// <summary>The copy becomes F P Fᵀ + L Lᵀ. The initial method has no P.</summary>
    public abstract void Propagate(Linearization method, bool isInitial);

    /// <summary>Makes the copy that <see cref="Absorb"/> changes.</summary>
    public abstract void BeginConditioning();

    /// <summary>Takes in one component of a reading, whose noise is independent of the others.</summary>
    /// <param name="h">Its row of the Jacobian.</param>
    /// <param name="noiseVariance">The variance of its noise.</param>
    /// <param name="gain">Gets its Kalman gain. It is padded to whole vectors.</param>
    /// <returns>
    /// Its variance, which is infinite if it fixes a diffuse direction; 0 if rounding has swamped that, and nothing has
    /// changed.
    /// </returns>
    public abstract double Absorb(ReadOnlySpan<double> h, double noiseVariance, Span<double> gain);

    /// <summary>A field's variance in the copy.</summary>
    public abstract double Variance(int field);

    /// <summary>h P hᵀ in the copy, which is infinite along a diffuse direction.</summary>
    public abstract double Variance(ReadOnlySpan<double> h);

    /// <summary>Writes the upper triangle of the copy, row after row.</summary>
    public abstract void Pack(Span<double> packed);

    /// <summary>The first field whose variance conditioning has left with under two correct digits, or −1.</summary>
    /// <remarks>
    /// A sensor that is all but exact can leave only rounding at every step. That does no harm if the field's process
    /// noise, which the next step adds again, is far larger, so that noise is counted in.
    /// </remarks>
    public abstract int FirstLostField();

    /// <summary>The conditioned copy is about to become current.</summary>
    public virtual void Accept() { }

    /// <summary>The covariance has been replaced, so what earlier steps rounded no longer matters.</summary>
    public virtual void ForgetRounding() { }

    /// <summary>The copy becomes the covariance that has this row-major lower factor.</summary>
    public virtual void Set(ReadOnlySpan<double> factor) { }

    /// <summary>The copy becomes the current covariance, for a step that changes only the mean.</summary>
    public virtual void Keep() { }

    /// <summary>The copy becomes the current covariance of another form of the same kind.</summary>
    public abstract void Follow(CovarianceForm source);

    /// <summary>Takes on what another form of the same kind remembers of its rounding.</summary>
    public virtual void CopyRoundingFrom(CovarianceForm source) { }

    /// <summary>Passes what it holds beyond the moments through an archive of the latest version.</summary>
    public abstract void Transfer(ref Archive archive);

    /// <summary>Writes H P Hᵀ for the current covariance, row-major.</summary>
    public abstract void WriteSignalCovariance(Linearization sensor, Span<double> signal);

    /// <summary>Writes a row-major lower factor of the current covariance, without its diffuse part.</summary>
    public abstract void CopyFactorTo(Span<double> factor);
}
