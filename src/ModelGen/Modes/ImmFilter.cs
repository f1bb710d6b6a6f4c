using System.ComponentModel;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The base of the generated filters of interacting multiple models. The posterior has one normal distribution for each
/// joint value of the discrete fields.
/// </summary>
/// <typeparam name="TState">The model's state.</typeparam>
public abstract class ImmFilter<TState> : Filter<TState>
{
    private readonly ImmEngine engine;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected ImmFilter(Shape<TState> shape, ImmEngine engine)
        : base(shape, engine) => this.engine = engine;

    /// <summary>The probability that a discrete field has one of its <see cref="FieldDescription.Values"/>.</summary>
    public double Probability(int field, int value)
    {
        DiscreteValues.Verify(Fields, field, value);
        return engine.Probability(field, value);
    }

    /// <summary>The probability that a Boolean field has a value.</summary>
    public double Probability(int field, bool value) => Probability(field, value ? 1 : 0);

    /// <summary>The probability that an enum field has a value.</summary>
    /// <typeparam name="TEnum">The field's type.</typeparam>
    public double Probability<TEnum>(int field, TEnum value)
        where TEnum : struct, Enum => Probability(field, DiscreteValues.NumberOf(value));
}
