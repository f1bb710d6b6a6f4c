using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of the generated filters whose posterior is a weighted set of particles.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract partial class ParticleFilter<TState> : CloudFilter<TState>
{
    private readonly ParticleEngine engine;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected ParticleFilter(Shape<TState> shape, ParticleEngine engine)
        : base(shape, engine) => this.engine = engine;

    /// <summary>The seed of all draws. Give it in <see cref="ParticleOptions.Seed"/> to repeat the run.</summary>
    public long Seed => engine.Seed;

    /// <summary>How many equally weighted particles the weights are worth: (Σw)² / Σw².</summary>
    public double EffectiveSampleSize => engine.Cloud.Weights.EffectiveSampleSize;

    /// <summary>How many particles have lost their weight since the last reset, because the model gave them NaN or a negative scale.</summary>
    public long LostParticles => engine.LostPoints;

    /// <summary>The standard deviation of the weights over their mean: 0 when they are equal, and √(N − 1) when one has all.</summary>
    public double WeightSpread => Math.Sqrt(Count / EffectiveSampleSize - 1);

    /// <summary>For each particle, the index of its parent among the particles before the latest <c>Predict</c>. It needs <see cref="ParticleOptions.History"/>.</summary>
    public ReadOnlySpan<int> Parents => History.Length > 0 ? History[1].ParentOf : default;

    /// <summary>How many states a path has: the current one, and one for each past step that is kept.</summary>
    public int PathLength => 1 + (engine.History?.Length ?? 0);

    private ParticleHistory History =>
        engine.History
        ?? throw new InvalidOperationException("The filter keeps no history. Set ParticleOptions.History.");

    /// <summary>One particle, as a state.</summary>
    public TState Particle(int index) => Point(index);

    /// <summary>Writes a particle's ancestors, oldest first, and then the particle: <see cref="PathLength"/> states in all.</summary>
    public void CopyPathTo(int index, Span<TState> destination)
    {
        Require.Room(destination.Length, History.Length + 1, nameof(destination));
        destination[History.Length] = Point(index);
        for (int back = 1; back <= History.Length; back++)
        {
            History[back].Particles.Read(index = History[back].ParentOf[index], Scratch);
            destination[History.Length - back] = Shape.Build(Scratch);
        }
    }

    /// <summary>Silverman's rule for a field: 0.9 min(standard deviation, interquartile range / 1.34) × effective sample size^(−1/5).</summary>
    public double DefaultBandwidth(int field)
    {
        double spread = Math.Sqrt(Covariance(field, field)),
            range = Math.Abs(Fields[field].Wrap(Quantile(field, 0.75) - Quantile(field, 0.25))) / 1.34;
        return 0.9 * (range > 0 ? Math.Min(spread, range) : spread) * Math.Pow(EffectiveSampleSize, -0.2);
    }

    /// <summary>Estimates the marginal density of a continuous field at some points.</summary>
    /// <param name="field">The field.</param>
    /// <param name="points">Where to estimate it.</param>
    /// <param name="densities">One for each point.</param>
    /// <param name="kernel">The shape to put on each particle.</param>
    /// <param name="bandwidth">That shape's standard deviation; <see cref="DefaultBandwidth"/> if left out.</param>
    public void KernelDensity(
        int field,
        ReadOnlySpan<double> points,
        Span<double> densities,
        DensityKernel kernel = DensityKernel.Gaussian,
        double? bandwidth = null
    )
    {
        Require.Length(densities.Length, points.Length, nameof(densities));
        double width = Fields[Sampled(field)].IsDiscrete
            ? throw new ArgumentException(
                $"'{Fields[field].Name}' is discrete, so it has probabilities and no density.",
                nameof(field)
            )
            : bandwidth ?? DefaultBandwidth(field);
        if (!(width > 0 && double.IsFinite(width)))
        {
            Require.Reject(
                nameof(bandwidth),
                width,
                "it must be positive and finite; give one if all the particles are the same"
            );
        }

        for (int i = 0; i < points.Length; i++)
        {
            Require.Finite(points[i], nameof(points));
            densities[i] = Summaries.Density(field, points[i], kernel, width);
        }
    }

    /// <summary>Starts again from the given particles.</summary>
    /// <param name="particles">Exactly <see cref="CloudFilter{TState}.Count"/> states.</param>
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
                    Require.Reject(
                        $"{nameof(particles)}[{i}].{Fields[field].Name}",
                        Scratch[field],
                        "it must be finite"
                    );
                }

                engine.Cloud.Next[field][i] = Fields[field].Wrap(Scratch[field]);
            }
        }

        engine.RestartFromGiven(weights);
    }
}
