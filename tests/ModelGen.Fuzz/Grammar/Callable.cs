namespace ModelGen.Fuzz.Grammar;

internal enum Passing
{
    Value,
    In,
    Ref,
    Out,
}

internal sealed record Parameter(string Name, DataType Type, Passing Passing = Passing.Value)
{
    public string Modifier =>
        Passing switch
        {
            Passing.In => "in ",
            Passing.Ref => "ref ",
            Passing.Out => "out ",
            _ => "",
        };

    public override string ToString() => $"{Modifier}{Type} {Name}";
}

/// <summary>A method, constructor, operator or conversion, as a caller sees it.</summary>
/// <param name="Form">
/// The call's text, with #this for the receiver, #0 and #1 for operands, and #args for the other parameters.
/// </param>
/// <param name="Result">Null if the call is a statement.</param>
/// <param name="Parameters">The operands, and then the arguments.</param>
internal sealed record Callable(string Form, DataType? Result, IReadOnlyList<Parameter> Parameters)
{
    public DataType? Receiver { get; init; }

    /// <summary>Whether it may change its receiver.</summary>
    public bool Mutates { get; init; }

    /// <summary>A body uses only members of a lower rank, so no dispatch can lead to endless recursion.</summary>
    public int Rank { get; init; }

    public string ParameterList => string.Join(", ", Parameters);

    public string ResultName => Result?.Name ?? "void";
}

internal enum Dispatch
{
    Direct,
    Virtual,
    Abstract,
    StaticAbstract,
}

/// <summary>What an override, a hiding member or an implementation must match.</summary>
internal sealed record Signature(string Name, Callable Call, bool IsProperty, Dispatch Dispatch);
