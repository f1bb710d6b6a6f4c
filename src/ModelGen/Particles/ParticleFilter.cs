using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>The base of the generated filters whose posterior is a weighted set of particles.</summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class ParticleFilter<TState> : CloudFilter<TState>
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

    /// <summary>
    /// How many particles have lost their weight since the last reset, because the model gave them NaN or a negative
    /// scale.
    /// </summary>
    public long LostParticles => engine.LostPoints;

    /// <summary>
    /// The standard deviation of the weights over their mean: 0 when they are equal, and √(N − 1) when one has all.
    /// </summary>
    public double WeightSpread => Math.Sqrt(Count / EffectiveSampleSize - 1);

    /// <summary>
    /// For each particle, the index of its parent among the particles before the latest <c>Predict</c>. It needs
    /// <see cref="ParticleOptions.History"/>.
    /// </summary>
    public ReadOnlySpan<int> Parents => History.Length > 0 ? History[1].ParentOf : default;

    /// <summary>How many states a path has: the current one, and one for each past step that is kept.</summary>
    public int PathLength => 1 + (engine.History?.Length ?? 0);

    private ParticleHistory History =>
        engine.History
        ?? throw new InvalidOperationException("The filter keeps no history. Set ParticleOptions.History.");

    /// <summary>
    /// Resets the filter with other draws, so that it runs exactly as a new one with this seed would. That becomes its
    /// <see cref="Seed"/>, which later resets repeat, and which checkpoints and copies carry.
    /// </summary>
    public void Reseed(long seed)
    {
        long former = engine.Seed;
        engine.Seed = seed;
        try
        {
            Reset();
        }
        catch
        {
            engine.Seed = former;
            throw;
        }
    }

    /// <summary>One particle, as a state.</summary>
    public TState Particle(int index) => Point(index);

    /// <summary>
    /// Writes a particle's ancestors, oldest first, and then the particle: <see cref="PathLength"/> states in all.
    /// </summary>
    public void CopyPathTo(int index, Span<TState> destination)
    {
        Require.Room(destination.Length, History.Length + 1, nameof(destination));
        destination[History.Length] = Point(index);

        int ancestor = index;
        for (int back = 1; back <= History.Length; back++)
        {
            ancestor = History[back].ParentOf[ancestor];
            destination[History.Length - back] = PastParticle(back, ancestor);
        }
    }

    /// <summary>
    /// The mean of a past state given all readings so far, from the ancestors of the current particles. Ancestors grow
    /// fewer with each step back, so for long lags use <see cref="DrawSmoothedPath"/>. It needs
    /// <see cref="ParticleOptions.History"/>.
    /// </summary>
    /// <param name="stepsBack">How many calls of <c>Predict</c> ago.</param>
    public TState SmoothedMean(int stepsBack)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(stepsBack);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(stepsBack, History.Length);
        RequireAllSampled();

        return Shape.Build(engine.AncestralMeans!.At(stepsBack));
    }

    /// <summary>
    /// Draws one path given all readings so far by backward simulation: <see cref="PathLength"/> states, oldest first.
    /// It needs <see cref="ParticleOptions.History"/>, <see cref="StateSpaceModelAttribute.AdvancedSampling"/>, and a
    /// transition with a density.
    /// </summary>
    public void DrawSmoothedPath(Span<TState> destination, Noise noise)
    {
        Require.Room(destination.Length, History.Length + 1, nameof(destination));
        Require.NotNull(noise, nameof(noise));

        int index = noise.Categorical(Weights);
        destination[History.Length] = Point(index);

        ParticleSmoother smoother = engine.Smoother!;
        for (int back = 1; back <= History.Length; back++)
        {
            // The state that was drawn last is still in the scratch.
            ReadOnlySpan<double> given = smoother.BeginStepBack(back, followingState: Scratch);
            WeighParents(given);

            index = smoother.ChooseParent(index, noise);
            destination[History.Length - back] = PastParticle(back, index);
        }
    }

    /// <summary>
    /// Silverman's rule for a field: 0.9 min(standard deviation, interquartile range / 1.34) × effective sample
    /// size^(−1/5).
    /// </summary>
    public double DefaultBandwidth(int field)
    {
        double stdDev = Math.Sqrt(Covariance(field, field));
        double interquartileRange = Math.Abs(Fields[field].Wrap(Quantile(field, 0.75) - Quantile(field, 0.25)));
        double robustStdDev = interquartileRange / 1.34;

        double spread = robustStdDev > 0 ? Math.Min(stdDev, robustStdDev) : stdDev;
        return 0.9 * spread * Math.Pow(EffectiveSampleSize, -0.2);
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
        RequireSampled(field);
        if (Fields[field].IsDiscrete)
        {
            throw new ArgumentException(
                $"'{Fields[field].Name}' is discrete, so it has probabilities and no density.",
                nameof(field)
            );
        }

        double width = bandwidth ?? DefaultBandwidth(field);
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
            densities[i] = Marginals.Density(field, points[i], kernel, width);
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
                    string name = $"{nameof(particles)}[{i}].{Fields[field].Name}";
                    Require.Reject(name, Scratch[field], "it must be finite");
                }

                double wrapped = Fields[field].Wrap(Scratch[field]);
                engine.Cloud.Next[field][i] = Math.Clamp(wrapped, Fields[field].Min, Fields[field].Max);
            }
        }

        engine.RestartFromGiven(weights);
    }

    /// <summary>
    /// For generated code: has the engine weigh a past step by the density of its transition to a state.
    /// </summary>
    /// <param name="given">The state, and then the values that the transition held.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected virtual void WeighParents(ReadOnlySpan<double> given) =>
        throw new NotSupportedException(
            "Backward simulation needs [StateSpaceModel(AdvancedSampling = true)], "
                + "and a transition whose density can be derived. A state with [Bounds] has none."
        );

    /// <summary>A particle of a past step as a state. Its fields are left in the scratch.</summary>
    private TState PastParticle(int stepsBack, int index)
    {
        History[stepsBack].Particles.Read(index, Scratch);
        return Shape.Build(Scratch);
    }
}
