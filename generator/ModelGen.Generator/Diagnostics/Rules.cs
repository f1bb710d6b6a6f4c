using Microsoft.CodeAnalysis;

namespace ModelGen.Generator.Diagnostics;

/// <summary>Every diagnostic. A message says what is wrong, why that matters, and what to do.</summary>
internal static class Rules
{
    private const string Category = "ModelGen";

    public static readonly DiagnosticDescriptor NotPartial = new(
        "MG0001",
        "A model must be partial",
        "'{0}' must be partial, because the filters are written into it",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor BadModel = new(
        "MG0002",
        "This type cannot be a model",
        "'{0}' cannot be a model: {1}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor MethodCount = new(
        "MG0003",
        "A model needs one initial method and one transition",
        "'{0}' needs exactly one [{1}] method, but has {2}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor MissingNoise = new(
        "MG0004",
        "A method needs a Noise parameter",
        "'{0}' needs a Noise parameter, from which it draws all its randomness",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor BadSignature = new(
        "MG0005",
        "A method has the wrong signature",
        "'{0}' {1}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor StateMismatch = new(
        "MG0006",
        "The state types differ",
        "'{0}' must {1} the state, which '{2}' returns as '{3}'",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor BadShape = new(
        "MG0007",
        "This type cannot be a state or a reading",
        "'{0}' cannot be part of a {1}: {2}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor Unsupported = new(
        "MG0008",
        "This code cannot be compiled into a filter",
        "'{0}' uses {1}, which cannot be compiled into a filter. {2}.",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor SideEffect = new(
        "MG0009",
        "A model must have no side effects",
        "'{0}' {1}. Filters do not run the method, so that would never happen. Keep it in the state, or do it "
            + "outside the model.",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor Uncontrolled = new(
        "MG0010",
        "A model must not use its own randomness or the clock",
        "'{0}' calls {1}, which the filters cannot control. {2} instead.",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor Recursion = new(
        "MG0011",
        "A model must not recurse without a constant end",
        "'{0}' calls itself too often, or as often as the state decides, so it cannot be inlined. Write a loop instead.",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor NoLikelihood = new(
        "MG0012",
        "The likelihood cannot be derived",
        "The likelihood of '{0}' cannot be derived, because '{1}' {2}. Add the noise last, or write the "
            + "density in a [LogLikelihood] method. {3}.",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor FilterNotPossible = new(
        "MG0013",
        "The model cannot have this filter",
        "'{0}' cannot have {1}, because {2}. {3}.",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor TooLarge = new(
        "MG0014",
        "The model is beyond a limit",
        "'{0}' {1}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor NameTaken = new(
        "MG0015",
        "A generated member's name is taken",
        "'{0}' {1}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor OpaqueCall = new(
        "MG0016",
        "The compiler cannot see into a call",
        "'{0}' calls '{1}', which the compiler cannot see into because {2}. It is differenced for Jacobians "
            + "and run one particle at a time. {3}.",
        Category,
        DiagnosticSeverity.Warning,
        true
    );

    public static readonly DiagnosticDescriptor Unobserved = new(
        "MG0017",
        "No sensor can observe a field",
        "No sensor depends on '{0}', directly or through '{1}', so a reading can inform it only through its "
            + "correlation with other fields",
        Category,
        DiagnosticSeverity.Info,
        true
    );

    public static readonly DiagnosticDescriptor PlainQuaternion = new(
        "MG0026",
        "A quaternion is filtered as four separate numbers",
        "'{0}' holds a System.Numerics.Quaternion, which the filters take as four separate floats: they do not keep "
            + "its length, and q and −q differ. Use ModelGen.Geometry.Rotation.",
        Category,
        DiagnosticSeverity.Info,
        true
    );

    public static readonly DiagnosticDescriptor UnusedDraw = new(
        "MG0018",
        "A draw is never used",
        "This draw never reaches the result of '{0}', so the filters leave it out",
        Category,
        DiagnosticSeverity.Info,
        true
    );

    public static readonly DiagnosticDescriptor Allocation = new(
        "MG0021",
        "A call allocates at every step",
        "'{0}' calls '{1}', which allocates at every step. Keep its result in a field of the model, or write a loop.",
        Category,
        DiagnosticSeverity.Info,
        true
    );

    public static readonly DiagnosticDescriptor InternalError = new(
        "MG0019",
        "The model compiler failed",
        "ModelGen failed on '{0}', which is a fault in ModelGen: {1}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor StaleLibrary = new(
        "MG0020",
        "A library's filters were generated by another version",
        "'{0}' has filters that ModelGen {1} generated, which cannot run on ModelGen {2}. Rebuild it with {2}.",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor BlindSensor = new(
        "MG0022",
        "A Gaussian filter cannot learn from a sensor",
        "'{0}' cannot learn from '{1}', because {2}. {3}.",
        Category,
        DiagnosticSeverity.Warning,
        true,
        customTags: WellKnownDiagnosticTags.CompilationEnd
    );

    // MG0023 is the compiler's own error for using a filter's stand-in, to which StandInUnit gives that id.

    public static readonly DiagnosticDescriptor BadTimeStep = new(
        "MG0024",
        "This parameter cannot be the time step",
        "'{0}' cannot be the [TimeStep], because {1}",
        Category,
        DiagnosticSeverity.Error,
        true
    );

    public static readonly DiagnosticDescriptor SharedInput = new(
        "MG0025",
        "A timeline cannot copy an input",
        "The timeline cannot copy '{0}', so a replay sees any later change to that '{1}'. Make the type immutable, or "
            + "pass a struct, array or span of numbers. If it never changes, suppress this warning.",
        Category,
        DiagnosticSeverity.Warning,
        true
    );
}
