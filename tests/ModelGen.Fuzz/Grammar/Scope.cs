using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace ModelGen.Fuzz.Grammar;

internal enum Draws
{
    None,

    /// <summary>Draws with a scale of zero, whose value is known.</summary>
    Exact,
    Random,
}

/// <summary>What the code at one point can see and do.</summary>
internal sealed record Scope(World World, int Rank, int Size)
{
    // Shared by all the scopes of one body.
    private readonly StrongBox<int> budget = new(Size);

    public ImmutableList<Place> Variables { get; init; } = [];

    /// <summary>Local functions, and members reached through <c>base</c> or a type parameter.</summary>
    public ImmutableList<Callable> LocalCalls { get; init; } = [];

    /// <summary>The type that an early <c>return</c> gives, or null if there may be none.</summary>
    public DataType? Result { get; init; }

    public Draws Draws { get; init; }

    public int Loops { get; init; }

    public int Depth { get; init; }

    public Dice Dice => World.Dice;

    public bool IsSpent => budget.Value <= 0;

    public Scope Deeper => this with { Depth = Depth + 1 };

    public IEnumerable<Place> Places => Variables.SelectMany(variable => variable.WithParts(Rank));

    public IEnumerable<Callable> Callables => World.Callables.Where(call => call.Rank < Rank).Concat(LocalCalls);

    public void Spend(int cost) => budget.Value -= cost;

    public string Fresh(string stem) => World.Names.Variable(stem);

    public Scope With(Place variable) => this with { Variables = Variables.Add(variable) };

    public Scope With(string name, DataType type, Access access = Access.Variable) =>
        With(new Place(name, type, access));

    public Scope With(IEnumerable<Parameter> parameters) =>
        this with
        {
            Variables = Variables.AddRange(parameters.Select(ToPlace)),
        };

    /// <summary>
    /// The inside of a lambda or local function. It sees no delegate, because one could be made to call itself.
    /// </summary>
    public Scope Closure(DataType? result) =>
        new(World, Rank, Size: 5)
        {
            Variables = Variables.RemoveAll(variable => !variable.IsCapturable || variable.Type.HoldsDelegate),
            Result = result,
            Depth = Depth + 1,
        };

    private static Place ToPlace(Parameter parameter) =>
        new(parameter.Name, parameter.Type, parameter.Passing == Passing.In ? Access.ReadOnly : Access.Variable)
        {
            IsCapturable = parameter.Passing == Passing.Value,
        };
}
