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
        : base(shape, engine)
    {
        this.engine = engine;
        engine.PrepareStationary();
    }

    /// <summary>
    /// Records every step from now on, in place of any earlier smoother. Its memory grows with the run.
    /// </summary>
    /// <remarks>
    /// An information filter's steps count from its first estimate. To smooth those before it too, use
    /// <see cref="InformationFilter{TState}.StartDiffuseSmoothing()"/>.
    /// </remarks>
    public Smoother<TState> StartSmoothing() => new(Shape, engine, lag: null, isDiffuse: false);

    /// <summary>
    /// Records the latest steps from now on, in place of any earlier smoother, and allocates nothing more.
    /// </summary>
    /// <param name="lag">How many steps before the current one to keep.</param>
    public Smoother<TState> StartSmoothing(int lag) => new(Shape, engine, lag, isDiffuse: false);

    /// <summary>
    /// Replaces the mean, as when projecting it onto a constraint. Unlike a reset, this keeps the log-likelihood, the
    /// smoother and the check.
    /// </summary>
    public void Adjust(TState mean) => engine.Adjust(engine.Prior.WithMean(Shape, mean), hasCovariance: false);

    /// <summary>
    /// Replaces the mean and the covariance, as when inflating it or placing a new landmark. Unlike a reset, this keeps
    /// the log-likelihood, the smoother and the check.
    /// </summary>
    /// <param name="mean">The new mean.</param>
    /// <param name="covariance">The new covariance, row-major in the order of the fields.</param>
    public void Adjust(TState mean, ReadOnlySpan<double> covariance) =>
        engine.Adjust(engine.Prior.Set(Shape, mean, covariance), hasCovariance: true);

    /// <summary>Watches every update from now on, in place of any earlier check.</summary>
    public ConsistencyCheck<TState> StartChecking() => new(this, engine);
}
