using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of the generated Kalman filter that can start with no information.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class InformationFilter<TState> : GaussianFilter<TState>
{
    private readonly InformationEngine engine;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected InformationFilter(Shape<TState> shape, InformationEngine engine)
        : base(shape, engine) => this.engine = engine;

    /// <summary>
    /// Whether readings have informed every direction of the state. Until then, estimates throw
    /// <see cref="InvalidOperationException"/>.
    /// </summary>
    public bool HasEstimate => engine.UnknownDirections == 0;

    /// <summary>
    /// Starts again knowing nothing. Until there is an estimate, a nonlinear model is linearised about the mean of the
    /// <c>[Initial]</c> method, and a component that is needed to fix the state adds nothing to the log-likelihood.
    /// </summary>
    public void ResetToNoInformation()
    {
        Reset();
        engine.Forget();
    }
}
