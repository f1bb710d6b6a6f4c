namespace ModelGen.CompilerServices;

public abstract partial class KalmanEngine
{
    private readonly Signature initial;
    private readonly Signature transition;

    // Only an engine that a user can reset has one.
    private StationaryStart? stationary;

    /// <summary>Starts from the distribution that the transition leaves unchanged.</summary>
    /// <param name="start">The initial method, from whose mean the search begins.</param>
    /// <param name="move">The transition.</param>
    public void ResetToStationary<TInitial, TTransition>(scoped TInitial start, scoped TTransition move)
        where TInitial : ILinearizable, allows ref struct
        where TTransition : ILinearizable, allows ref struct => stationary!.Reset(ref start, ref move);

    /// <summary>Makes room for that, so that the reset itself allocates nothing.</summary>
    internal void PrepareStationary() => stationary = new StationaryStart(this, initial, transition);
}
