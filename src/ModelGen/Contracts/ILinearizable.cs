using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>A method of the model with its inputs bound, in a form that can be linearised.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ILinearizable
{
    /// <summary>
    /// Writes the value and the Jacobians at a state, with every draw at its mean. They start as zeros.
    /// </summary>
    void Linearize(ReadOnlySpan<double> state, Span<double> value, Span<double> jacobian, Span<double> noiseJacobian);

    /// <summary>The expression that leaves an output with no value or no slope, and a remedy; null if none.</summary>
    string? Explain(ReadOnlySpan<double> state, int output);
}

/// <summary>A method of the model with its inputs bound, in a form that can be run with given draws.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IEvaluable
{
    /// <summary>Writes the value at a state, with draws of mean 0 and variance 1.</summary>
    void Evaluate(ReadOnlySpan<double> state, ReadOnlySpan<double> draws, Span<double> value);

    /// <summary>
    /// Writes the unscented transform's mean and Jacobians, which start as zeros. It returns false if they cannot be
    /// used, or if the method has no <see cref="Signature.SigmaEquations"/>.
    /// </summary>
    bool TryTransform(StepFrame frame, SigmaFrame sigma);

    /// <summary>
    /// Takes a whole unscented step, into the next moments and factor. It returns false if they cannot be used, or if
    /// the step is too large to have been written out.
    /// </summary>
    bool TryStep(StepFrame frame, SigmaFrame sigma, scoped ReadOnlySpan<double> reading);
}
