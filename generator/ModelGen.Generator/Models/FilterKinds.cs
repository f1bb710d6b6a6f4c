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
    Imm = 512,
    Tracker = 1024,
}

/// <summary>What every stage may know of a filter.</summary>
/// <param name="Kind">Its flag.</param>
/// <param name="ClassName">The class that is generated for it.</param>
/// <param name="IsGaussian">
/// Whether it replaces each draw, of the model as it is written, by its mean and variance.
/// </param>
internal sealed record FilterSpec(FilterKinds Kind, string ClassName, bool IsGaussian)
{
    /// <summary>The interface that a model's single-target filters share.</summary>
    public const string Interface = "IFilter";

    public static IReadOnlyList<FilterSpec> All { get; } =
    [
        new(FilterKinds.Ekf, "Ekf", IsGaussian: true),
        new(FilterKinds.Particle, "ParticleFilter", IsGaussian: false),
        new(FilterKinds.EkfBank, "EkfBank", IsGaussian: true),
        new(FilterKinds.Ukf, "Ukf", IsGaussian: true),
        new(FilterKinds.SquareRootEkf, "SquareRootEkf", IsGaussian: true),
        new(FilterKinds.Information, "InformationFilter", IsGaussian: true),
        new(FilterKinds.Grid, "GridFilter", IsGaussian: false),
        new(FilterKinds.RaoBlackwellized, "RaoBlackwellizedFilter", IsGaussian: false),
        new(FilterKinds.Imm, "ImmFilter", IsGaussian: false),
        new(FilterKinds.Tracker, "Tracker", IsGaussian: true),
    ];

    /// <summary>Whether it weighs points, by the density of each sensor.</summary>
    public bool NeedsLikelihoods => !IsGaussian && Kind != FilterKinds.Imm;

    public static IEnumerable<FilterSpec> In(FilterKinds kinds) => All.Where(filter => kinds.HasFlag(filter.Kind));
}

/// <summary>A default filter that a model does not admit.</summary>
/// <param name="Filter">The filter.</param>
/// <param name="Reason">The error for a program that uses it: why, and what to do.</param>
internal sealed record MissingFilter(FilterSpec Filter, string Reason);
