namespace ModelGen.Generator.Models;

/// <summary>Named as the attributes are.</summary>
internal enum MethodKind
{
    Initial,
    Transition,
    Measurement,
    LogLikelihood,
    Proposal,
}

/// <summary>One annotated method.</summary>
/// <param name="Name">Its name, without any @.</param>
/// <param name="Kind">Its attribute.</param>
/// <param name="Accessibility">Its C# accessibility.</param>
/// <param name="StateName">What it calls the state.</param>
/// <param name="Inputs">Its parameters, other than the state and the noise.</param>
/// <param name="Output">What it returns.</param>
/// <param name="Call">A template that calls it on the model {0} at the state {1}, with no noise.</param>
/// <param name="UserJacobian">The Jacobian that the user wrote, if any.</param>
/// <param name="Body">What it computes.</param>
internal sealed record MethodSpec(
    string Name,
    MethodKind Kind,
    string Accessibility,
    string StateName,
    EquatableArray<InputSpec> Inputs,
    ShapeSpec Output,
    string Call,
    UserJacobian? UserJacobian,
    FrozenBody Body
)
{
    /// <summary>For a proposal, the name of its sensor.</summary>
    public string? Sensor { get; init; }

    /// <summary><see cref="Call"/>, with the noise {2}.</summary>
    public string CallWithNoise => Call.Replace("§Noise.None", "{2}");

    public bool IsSensor => Kind is MethodKind.Measurement or MethodKind.LogLikelihood;

    /// <summary>How many numbers its reading has; none unless it is a measurement.</summary>
    public int ReadingCount => Kind == MethodKind.Measurement ? Output.Count : 0;

    /// <summary>How many numbers its inputs have.</summary>
    public int InputCount => Inputs.Sum(input => input.Fields.Count);

    public bool HasJacobian => Kind is MethodKind.Transition or MethodKind.Measurement;
}

/// <summary>A parameter that the filter's caller supplies.</summary>
/// <param name="Name">Its identifier, with an @ if it needs one.</param>
/// <param name="TypeName">Its full C# type.</param>
/// <param name="Default">Its default value as C#, if it has one.</param>
/// <param name="IsRefLike">Whether it is a span or another ref struct.</param>
/// <param name="Fields">Its numbers, if it is made only of numbers; otherwise none.</param>
internal sealed record InputSpec(
    string Name,
    string TypeName,
    string? Default,
    bool IsRefLike,
    EquatableArray<FieldSpec> Fields
)
{
    public bool IsNumeric => Fields.Count > 0;
}

/// <summary>A Jacobian whose body the user wrote.</summary>
/// <param name="Declaration">The partial declaration that matches it.</param>
/// <param name="Call">A template that calls it on the model {0}, at the state {1}, into the span {2}.</param>
internal sealed record UserJacobian(string Declaration, string Call);
