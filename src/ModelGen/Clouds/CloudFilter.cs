using ModelGen.CompilerServices;
using ModelGen.Geometry;

namespace ModelGen;

/// <summary>
/// The base of the generated filters whose posterior is a set of weighted points: particles, or the cells of a grid.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class CloudFilter<TState> : Filter<TState>
{
    private readonly CloudEngine engine;
    private readonly MeanShift meanShift;

    private protected CloudFilter(Shape<TState> shape, CloudEngine engine)
        : base(shape, engine)
    {
        this.engine = engine;
        meanShift = new MeanShift(engine.Cloud, shape.Fields);
        Marginals = new CloudMarginals(engine);
    }

    /// <summary>The number of points.</summary>
    public int Count => engine.Cloud.Count;

    /// <summary>
    /// The points' weights, which add up to 1. The span is valid until the next step, score or reset.
    /// </summary>
    public ReadOnlySpan<double> Weights => engine.Cloud.Weights.Normalized();

    /// <summary>
    /// The point with the largest weight. On a grid it is the mode; among particles, see <see cref="RobustMean"/>.
    /// </summary>
    public TState Heaviest => Point(engine.Cloud.Weights.Heaviest);

    /// <summary>The median of each field.</summary>
    public TState Median
    {
        get
        {
            for (int i = 0; i < Scratch.Length; i++)
            {
                Scratch[i] = Quantile(i, 0.5);
            }

            foreach (int first in engine.Space.Rotations)
            {
                Vector3d error = RotationFields.Read(Scratch, first);
                Vector3d median = RotationFields.Turn(RotationFields.Read(engine.Mean, first), error);
                RotationFields.Write(median, Scratch, first);
            }

            return Shape.Build(Scratch);
        }
    }

    private protected CloudMarginals Marginals { get; }

    /// <summary>One field of every point, as numbers. The span is valid until the next step or reset.</summary>
    public ReadOnlySpan<double> Values(int field)
    {
        Require.Field(field, Fields.Length);
        return engine.Cloud.Current[field][..Count];
    }

    /// <summary>
    /// The value of a field below which it lies with the given probability. An angle's circle is cut opposite its mean.
    /// A rotation's fields are here its local error about the mean.
    /// </summary>
    public double Quantile(int field, double probability)
    {
        RequireSampled(field);
        Require.Probability(probability);

        double origin = Fields[field].IsAngle ? engine.Mean[field] : 0;
        return FindQuantile(field, probability, origin);
    }

    /// <summary>
    /// The central interval that holds a field with the given probability. An angle's runs anticlockwise from low to
    /// high.
    /// </summary>
    public (double Low, double High) CredibleInterval(int field, double probability = 0.95)
    {
        Require.Probability(probability);

        double low = Quantile(field, (1 - probability) / 2);
        double high = Quantile(field, (1 + probability) / 2);
        return (low, high);
    }

    /// <summary>
    /// Whether each point holds only the conditional mean of a field, as in a Rao-Blackwellised filter.
    /// </summary>
    public bool IsMarginalized(int field)
    {
        Require.Field(field, Fields.Length);
        return engine.IsMarginalized(field);
    }

    /// <summary>
    /// The probability that a count has a value, or a discrete field one of its <see cref="FieldDescription.Values"/>.
    /// </summary>
    public double Probability(int field, int value)
    {
        DiscreteValues.Verify(Fields, field, value);
        return Marginals.Probability(field, value);
    }

    /// <summary>The probability that a Boolean field has a value.</summary>
    public double Probability(int field, bool value) => Probability(field, value ? 1 : 0);

    /// <summary>The probability that an enum field has a value.</summary>
    /// <typeparam name="TEnum">The field's type.</typeparam>
    public double Probability<TEnum>(int field, TEnum value)
        where TEnum : struct, Enum => Probability(field, DiscreteValues.NumberOf(value));

    /// <summary>The weighted average of a function, which is called once for each point with weight.</summary>
    public double Expectation(Func<TState, double> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        RequireAllSampled();

        ReadOnlySpan<double> weights = Weights;
        double total = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] > 0)
            {
                total += weights[i] * function(Point(i));
            }
        }

        return total;
    }

    /// <summary>
    /// The mean within a window around the best mode, which unlike <see cref="Filter{TState}.Mean"/> does not fall
    /// between modes.
    /// </summary>
    /// <param name="halfWidths">
    /// The window's reach in each field: about two standard deviations of one mode. A discrete field must match
    /// exactly.
    /// </param>
    public TState RobustMean(TState halfWidths)
    {
        Shape.Split(halfWidths, Scratch);
        for (int field = 0; field < Scratch.Length; field++)
        {
            if (Fields[field].IsDiscrete)
            {
                Scratch[field] = 0;
            }
            else if (!(Scratch[field] > 0))
            {
                Require.Reject($"{nameof(halfWidths)}.{Fields[field].Name}", Scratch[field], "it must be positive");
            }
        }

        ReadOnlySpan<double> mode = meanShift.FindMode(halfWidths: Scratch);
        return Shape.Build(mode);
    }

    private protected virtual double FindQuantile(int field, double probability, double origin) =>
        Marginals.Quantile(field, probability, origin);

    private protected void RequireAllSampled()
    {
        for (int field = 0; field < Fields.Length; field++)
        {
            RequireSampled(field);
        }
    }

    private protected void RequireSampled(int field)
    {
        if (IsMarginalized(field))
        {
            throw new InvalidOperationException(
                $"'{Fields[field].Name}' is marginalised, so each particle holds only its mean. "
                    + "Use Mean and StdDev, or name it in KeepSampled."
            );
        }
    }

    /// <summary>One point as a state. Its fields are left in <see cref="Filter{TState}.Scratch"/>.</summary>
    private protected TState Point(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);

        engine.Cloud.Current.Read(index, Scratch);
        return Shape.Build(Scratch);
    }
}
