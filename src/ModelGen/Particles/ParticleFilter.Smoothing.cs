using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

public abstract partial class ParticleFilter<TState>
{
    /// <summary>
    /// The mean of a past state given all readings so far, from the ancestors of the current particles. Ancestors grow fewer
    /// with each step back, so for long lags use <see cref="DrawSmoothedPath"/>. It needs <see cref="ParticleOptions.History"/>.
    /// </summary>
    /// <param name="stepsBack">How many calls of <c>Predict</c> ago.</param>
    public TState SmoothedMean(int stepsBack)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(stepsBack);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(stepsBack, History.Length);
        RequireAllSampled();
        engine.AncestralMean(stepsBack, Scratch);
        return Shape.Build(Scratch);
    }

    /// <summary>
    /// Draws one path given all readings so far by backward simulation: <see cref="PathLength"/> states, oldest first. It needs
    /// <see cref="ParticleOptions.History"/>, <see cref="StateSpaceModelAttribute.AdvancedSampling"/>, and a transition with a density.
    /// </summary>
    public void DrawSmoothedPath(Span<TState> destination, Noise noise)
    {
        Require.Room(destination.Length, History.Length + 1, nameof(destination));
        int index = Require.NotNull(noise, nameof(noise)).Categorical(Weights);
        destination[History.Length] = Point(index);
        for (int back = 1; back <= History.Length; back++)
        {
            WeighParents(engine.BeginStepBack(back, Scratch));
            index = engine.ChooseParent(index, noise);
            History[back].Particles.Read(index, Scratch);
            destination[History.Length - back] = Shape.Build(Scratch);
        }
    }

    /// <summary>For generated code: has the engine weigh a past step by the density of its transition to a state.</summary>
    /// <param name="given">The state, and then the values that the transition held.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual void WeighParents(ReadOnlySpan<double> given) =>
        throw new NotSupportedException(
            "Backward simulation needs [StateSpaceModel(AdvancedSampling = true)], and a transition whose density can be derived."
        );
}
