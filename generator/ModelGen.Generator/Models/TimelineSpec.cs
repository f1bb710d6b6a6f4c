namespace ModelGen.Generator.Models;

/// <summary>What a model's timeline needs beyond its methods.</summary>
/// <param name="TimeStep">Which of the transition's inputs is the length of the step.</param>
/// <param name="Calls">For the transition and then each sensor, what a call keeps.</param>
internal sealed record TimelineSpec(int TimeStep, EquatableArray<EquatableArray<StoredArgument>> Calls)
{
    public const string ClassName = "Timeline";
}

/// <summary>How a timeline keeps an argument. Each is named as the runtime's methods for it are.</summary>
internal enum ArgumentStorage
{
    Value,
    Span,
    Array,
    ImmutableArray,
    Matrix,
    List,

    /// <summary>A numeric input of a batch, with a value for each reading.</summary>
    Each,

    /// <summary>It holds references, and so cannot be copied.</summary>
    Reference,
}

/// <summary>A reading or an input, as a timeline keeps it.</summary>
/// <param name="Storage">How.</param>
/// <param name="ItemType">The C# type of a table's elements, or else its own.</param>
/// <param name="Keys">What orders such items.</param>
/// <param name="Description">Its type and members, by which a checkpoint knows it.</param>
internal sealed record StoredArgument(
    ArgumentStorage Storage,
    string ItemType,
    EquatableArray<SortKeyPart> Keys,
    string Description
)
{
    /// <summary>The rotations within an item that must not be the zero quaternion.</summary>
    public EquatableArray<RotationPart> Rotations { get; init; }

    public bool IsTable => Storage is not (ArgumentStorage.Value or ArgumentStorage.Reference);
}

/// <param name="Name">The input and the path within it, such as <c>mount.Q</c>.</param>
/// <param name="Read">A template that reads it from the item {0}.</param>
internal sealed record RotationPart(string Name, string Read);

/// <param name="Path">Such as <c>.Position.X</c>.</param>
/// <param name="Read">A template that reads it from the item {0}.</param>
/// <param name="IsBytes">Whether it is a struct that cannot be taken apart, and not a number or a text.</param>
internal sealed record SortKeyPart(string Path, string Read, bool IsBytes = false);
