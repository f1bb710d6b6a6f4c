namespace ModelGen.Fuzz.Grammar;

/// <summary>Invents parameters and results from the types declared so far.</summary>
internal static class Signatures
{
    private const int BodySize = 6;

    public static Callable NewCallable(this World world, string form, bool mayBeVoid = true)
    {
        DataType? result = world.Dice.Chance(0.6) ? DataType.Real : world.AnyType();
        bool isVoid = mayBeVoid && world.Dice.Chance(0.2);
        Parameter[] parameters = [.. Enumerable.Range(0, world.Dice.Between(1, 2)).Select(_ => world.NewParameter())];
        return new Callable(form, isVoid ? null : result, parameters) { Rank = world.NextRank() };
    }

    public static Parameter NewParameter(this World world)
    {
        Passing passing = world.Dice.Pick([
            Passing.Value,
            Passing.Value,
            Passing.Value,
            Passing.Value,
            Passing.In,
            Passing.In,
            Passing.Ref,
        ]);
        DataType type = world.Dice.Chance(0.4) ? DataType.Real : world.AnyType();
        return world.NewParameter(type, world.Dice.Chance(0.07) ? Passing.Out : passing);
    }

    public static Parameter NewParameter(this World world, DataType type, Passing passing = Passing.Value) =>
        new(world.Names.Variable("p"), type, passing);

    public static Scope ScopeOf(this World world, Callable call) => new(world, call.Rank, BodySize);
}
