using ModelGen.CompilerServices;

namespace ModelGen;

public abstract partial class ParticleFilter<TState>
{
    /// <summary>The particles' weights, which add up to 1. The span is valid until the next step, score or reset.</summary>
    public ReadOnlySpan<double> Weights => engine.Cloud.Weights.Normalized();

    /// <summary>One field of every particle, as numbers. The span is valid until the next step or reset.</summary>
    public ReadOnlySpan<double> Values(int field) => engine.Cloud.Current[Require.Field(field, Fields.Length)][..Count];

    /// <summary>One particle, as a state.</summary>
    public TState Particle(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);
        engine.Cloud.Current.Read(index, Scratch);
        return Shape.Build(Scratch);
    }

    /// <summary>Starts again from the given particles.</summary>
    /// <param name="particles">Exactly <see cref="Count"/> states.</param>
    /// <param name="weights">Their weights, which need not add up to 1; equal if left out.</param>
    public void ResetToParticles(ReadOnlySpan<TState> particles, ReadOnlySpan<double> weights = default)
    {
        Require.Length(particles.Length, Count, nameof(particles));
        if (!weights.IsEmpty)
        {
            Require.Length(weights.Length, Count, nameof(weights));
            Require.Weights(weights);
        }

        for (int i = 0; i < particles.Length; i++)
        {
            Shape.Split(particles[i], Scratch);
            for (int field = 0; field < Scratch.Length; field++)
            {
                if (!double.IsFinite(Scratch[field]))
                {
                    Require.Reject($"{nameof(particles)}[{i}].{Fields[field].Name}", Scratch[field], "it must be finite");
                }

                engine.Cloud.Next[field][i] = Fields[field].Wrap(Scratch[field]);
            }
        }

        engine.RestartFromNext(weights);
    }
}
