using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of the generated filters whose posterior is a weighted set of particles.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract partial class ParticleFilter<TState> : Filter<TState>
{
    private readonly ParticleEngine engine;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected ParticleFilter(Shape<TState> shape, ParticleEngine engine)
        : base(shape, engine) => this.engine = engine;

    /// <summary>The number of particles.</summary>
    public int Count => engine.Cloud.Count;

    /// <summary>The seed of all draws. Give it in <see cref="ParticleOptions.Seed"/> to repeat the run.</summary>
    public long Seed => engine.Seed;

    /// <summary>How many equally weighted particles the weights are worth: (Σw)² / Σw².</summary>
    public double EffectiveSampleSize => engine.Cloud.Weights.EffectiveSampleSize;

    /// <summary>How many particles have lost their weight since the last reset, because the model gave them NaN or a negative scale.</summary>
    public long LostParticles => engine.LostParticles;
}
