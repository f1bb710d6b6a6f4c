using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of the generated filters whose posterior is one normal distribution.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class GaussianFilter<TState> : Filter<TState>
{
    private readonly KalmanEngine engine;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected GaussianFilter(Shape<TState> shape, KalmanEngine engine)
        : base(shape, engine) => this.engine = engine;

    /// <summary>
    /// Records every step from now on, in place of any earlier smoother. Its memory grows with the run.
    /// </summary>
    public Smoother<TState> StartSmoothing() => new(Shape, engine, lag: null);

    /// <summary>
    /// Records the latest steps from now on, in place of any earlier smoother, and allocates nothing more.
    /// </summary>
    /// <param name="lag">How many steps before the current one to keep.</param>
    public Smoother<TState> StartSmoothing(int lag)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lag, 1);
        return new(Shape, engine, lag);
    }

    /// <summary>Watches every update from now on, in place of any earlier check.</summary>
    public ConsistencyCheck<TState> StartChecking() => new(this, engine);
}
