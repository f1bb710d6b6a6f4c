using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>What the runtime needs to know of a model's method.</summary>
/// <param name="name">The method's name.</param>
/// <param name="outputs">The fields of what it returns.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Signature(string name, params FieldDescription[] outputs)
{
    /// <summary>How many unit draws a Gaussian filter sees in the method.</summary>
    public int Draws { get; init; }

    /// <summary>How many it has with those that have no slope at the mean, which sigma points still feel.</summary>
    public int AllDraws { get; init; }

    /// <summary>Whether the state or the result has a <see langword="float"/>, which plain C# rounds.</summary>
    public bool HasFloats { get; init; }

    /// <summary>Its generated algebra, when it is linearised by derivatives.</summary>
    public StepEquations? Equations { get; init; }

    /// <summary>The same when it is linearised by its generated unscented transform, if it has one.</summary>
    public StepEquations? SigmaEquations { get; init; }

    /// <summary>How many columns that transform gives the noise Jacobian.</summary>
    public int SigmaNoiseColumns { get; init; }

    internal string Name { get; } = name;

    internal FieldDescription[] Outputs { get; } = outputs;

    internal FieldSpace Space { get; } = new(outputs);

    internal FilterException NotFinite(string what, int output, string? cause = null) =>
        new($"'{Name}' gives NaN or infinity for {what} '{Outputs[output].Name}'. {cause}".TrimEnd());
}
