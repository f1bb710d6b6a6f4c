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
    public bool HasEstimate => engine.HasMoments;

    /// <summary>
    /// Starts again knowing nothing. Until there is an estimate, a nonlinear model is linearised about the mean of the
    /// <c>[Initial]</c> method, and a component that is needed to fix the state adds nothing to the log-likelihood.
    /// </summary>
    public void ResetToNoInformation()
    {
        Reset();
        engine.Forget();
    }

    /// <summary>
    /// Records every step from now on, in place of any earlier smoother. Step 0 is now, so the steps before the first
    /// estimate are smoothed too. Its memory grows with the run.
    /// </summary>
    public Smoother<TState> StartDiffuseSmoothing() => new(Shape, engine, lag: null, isDiffuse: true);

    /// <summary>
    /// Records the latest steps from now on, those before the first estimate too, and allocates nothing more.
    /// </summary>
    /// <param name="lag">How many steps before the current one to keep.</param>
    public Smoother<TState> StartDiffuseSmoothing(int lag) => new(Shape, engine, lag, isDiffuse: true);
}
