namespace ModelGen.Generator.Models;

/// <summary>The runtime's <c>Filters</c>, with the same values.</summary>
[Flags]
internal enum FilterKinds
{
    None = 0,
    Ekf = 1,
    Particle = 2,
    EkfBank = 4,
    Ukf = 8,
    SquareRootEkf = 16,
    Information = 32,
    Grid = 64,
    RaoBlackwellized = 128,
}

/// <summary>
/// All that was read from a model's source, and nothing of Roslyn. It is the pipeline's cached value: while it stays equal,
/// nothing after reading runs again.
/// </summary>
/// <param name="Declaration">Where the model lives.</param>
/// <param name="Filters">The filters to write.</param>
/// <param name="Initial">The initial method, whose output is the state.</param>
/// <param name="Transition">The transition.</param>
/// <param name="Sensors">The measurements and log-likelihoods.</param>
/// <param name="Helpers">Members through which generated code reaches what it cannot name.</param>
/// <param name="ParameterProperties">Properties through which nested classes read primary constructor parameters.</param>
internal sealed record ModelSpec(
    ModelDeclaration Declaration,
    FilterKinds Filters,
    MethodSpec Initial,
    MethodSpec Transition,
    EquatableArray<MethodSpec> Sensors,
    EquatableArray<string> Helpers,
    EquatableArray<string> ParameterProperties
)
{
    /// <summary>The private nested class that holds what the filters share.</summary>
    public const string Support = "ModelGenSupport";

    /// <summary>Whether the particle filter can run the transition again within an update.</summary>
    public bool AdvancedSampling { get; init; }

    public EquatableArray<MethodSpec> Proposals { get; init; }

    /// <summary>The fields that the Rao-Blackwellised filter must not marginalise.</summary>
    public EquatableArray<string> KeepSampled { get; init; }

    public ShapeSpec State => Initial.Output;

    public IEnumerable<MethodSpec> Methods => [Initial, Transition, .. Sensors];
}

/// <summary>Where a model lives, and what that allows generated code to say.</summary>
/// <param name="Namespace">Empty for the global namespace.</param>
/// <param name="Types">The partial declaration of each containing type, and last of the model.</param>
/// <param name="TypeName">The model's full C# name.</param>
/// <param name="FileName">A name for generated files that no other model has.</param>
/// <param name="Accessibility">The most that the types in the filters' signatures allow.</param>
/// <param name="ShadowedNames">Library types whose simple names mean something else inside the model.</param>
internal sealed record ModelDeclaration(
    string Namespace,
    EquatableArray<string> Types,
    string TypeName,
    string FileName,
    string Accessibility,
    EquatableArray<string> ShadowedNames
);
