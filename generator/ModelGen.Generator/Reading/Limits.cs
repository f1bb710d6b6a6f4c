using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Reading;

/// <summary>
/// Bounds on a model, set above real use, so that no source can hang the compiler or overflow its stack.
/// </summary>
internal static class Limits
{
    public const int Fields = 256;
    public const int ArrayElements = 4096;

    /// <summary>A constant loop with more passes is kept as a loop.</summary>
    public const int UnrolledPasses = 256;

    public const int Operations = 100_000;
    public const int EvaluationSteps = 3_000_000;
    public const int Nesting = 500;
    public const int NestedLoops = 6;

    /// <summary>How often a method may be entered within itself.</summary>
    public const int Recursion = 24;

    public const string EndlessDraws =
        "is still drawing after 100 million passes of a loop. A Gaussian filter holds each draw at its mean, "
        + "so a loop that waits for another value needs a particle filter";

    private const string KeepALoop = "Take a loop's count from a parameter, which keeps it a loop.";

    public static string TooManyOperations { get; } =
        $"has more than {Operations} operations once its calls are inlined and its constant loops unrolled. "
        + KeepALoop;

    public static string TooManyElements { get; } =
        $"makes an array of more than {ArrayElements} elements. Keep a large table in a field of the model.";

    public static string TooManyNestedLoops { get; } =
        $"nests more than {NestedLoops} loops whose counts are not constant. Flatten some of them into one.";

    public static string TooManyFields { get; } =
        $"has more than {Fields} fields. Split the model, or move constants out of it into parameters.";

    public static string TooDeep { get; } =
        $"nests expressions, branches and calls more than {Nesting} deep. Name some of the parts in local variables.";

    public static string DerivedTooLarge { get; } =
        $"needs more than {Graph.MaxNodes} operations for its derivatives. {KeepALoop}";
}
