using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Follows the steps of a <see cref="KalmanEngine"/> without changing them. The arguments are the engine's own buffers,
/// which are valid only during the call.
/// </summary>
internal interface IKalmanObserver
{
    /// <summary>
    /// Whether it must hear of every update. If not, it hears only of those that generated code leaves to the runtime's
    /// loops. After a change, it calls <see cref="KalmanEngine.ChoosePath"/>.
    /// </summary>
    bool NeedsUpdates { get; }

    /// <summary>A reset or a load has replaced the estimate.</summary>
    void OnRestart();

    /// <summary>A prediction has written the next moments, and is about to make them current.</summary>
    /// <param name="transition">The transition, linearised.</param>
    /// <param name="equations">
    /// The generated algebra that knows the constants of that linearisation, if any does.
    /// </param>
    void OnPredict(Linearization transition, StepEquations? equations);

    /// <summary>The user's own moments are about to replace the current ones, within the same run.</summary>
    /// <param name="mean">The new mean.</param>
    /// <param name="factor">The new covariance's row-major lower factor; empty if the covariance stays.</param>
    void OnAdjust(ReadOnlySpan<double> mean, ReadOnlySpan<double> factor);

    /// <summary>An update or a score has compared a reading with the prior, whose moments are still current.</summary>
    /// <param name="sensor">The sensor, linearised.</param>
    /// <param name="innovation">The components of its reading.</param>
    /// <param name="reading">Its reading.</param>
    /// <param name="offset">From the mean to where it was linearised; empty if that is the mean.</param>
    void OnInnovation(
        Linearization sensor,
        Innovation innovation,
        ReadOnlySpan<double> reading,
        ReadOnlySpan<double> offset
    );

    /// <summary>An update has been applied, or gated.</summary>
    void OnUpdate(Signature sensor, Innovation innovation, UpdateResult result, Gate gate);

    /// <summary>
    /// Until <see cref="OnBatchEnd"/>, the innovations and updates are those of another filter, which takes in the
    /// readings of a batch one by one. The engine's own moments stay the prior's.
    /// </summary>
    /// <param name="running">That filter, as it stands after a trial of the whole batch.</param>
    void OnBatchStart(CorrectionFilter running);

    /// <summary>The engine has applied the batch, unless all its readings were rejected.</summary>
    void OnBatchEnd();
}
