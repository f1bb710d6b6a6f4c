namespace ModelGen.Fuzz.Grammar;

/// <summary>What a program has declared so far.</summary>
internal sealed class World
{
    private readonly Features features;
    private int rank;

    public World(Dice dice, Features features)
    {
        this.features = features;
        Dice = dice;
        Names = new Names(dice, Has(Features.HostileNames));
        Types = [DataType.Real, DataType.Real, DataType.Real, DataType.Int, DataType.Bool];
        Offer(Features.OtherIntegers, DataType.Long, DataType.Byte, DataType.Mode);
        Offer(Features.Nullables, DataType.MaybeReal, DataType.MaybeReal);
        Offer(Features.Arrays, DataType.Reals, DataType.Reals);
        Offer(Features.Delegates, DataType.Function, DataType.Function);
    }

    public Dice Dice { get; }

    public Names Names { get; }

    /// <summary>The types whose values can be made. One that is listed twice is picked twice as often.</summary>
    public List<DataType> Types { get; }

    public List<Callable> Callables { get; } = [];

    public bool Has(Features feature) => features.HasFlag(feature);

    /// <summary>The weight of a rule that needs a feature.</summary>
    public double Weight(Features feature, double weight) => Has(feature) ? weight : 0;

    public int NextRank() => ++rank;

    public DataType AnyType() => Dice.Pick(Types);

    public DataType? AnyType(Func<DataType, bool> test) => Dice.PickOrNull(Types.Where(test));

    private void Offer(Features feature, params DataType[] types)
    {
        if (Has(feature))
        {
            Types.AddRange(types);
        }
    }
}
