using ModelGen.Generator.Graphs;

namespace ModelGen.Generator.Models;

/// <summary>
/// All that was read from a model's source, and nothing of Roslyn. It is the pipeline's cached value: while it stays
/// equal, nothing after reading runs again.
/// </summary>
/// <param name="Declaration">Where the model lives.</param>
/// <param name="Filters">The filters to write.</param>
/// <param name="Initial">The initial method, whose output is the state.</param>
/// <param name="Transition">The transition.</param>
/// <param name="Sensors">The measurements and log-likelihoods.</param>
/// <param name="Helpers">Members through which generated code reaches what it cannot name.</param>
/// <param name="ParameterProperties">
/// Properties through which nested classes read primary constructor parameters.
/// </param>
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
    /// <summary>Whether the attribute names the filters, so that the model must admit them all.</summary>
    public bool NamesFilters { get; init; }

    /// <summary>The default filters that admission has taken out of <see cref="Filters"/>.</summary>
    public EquatableArray<MissingFilter> Missing { get; init; }

    /// <summary>Whether the particle filter can run the transition again within an update.</summary>
    public bool AdvancedSampling { get; init; }

    public EquatableArray<MethodSpec> Proposals { get; init; }

    /// <summary>The fields that the Rao-Blackwellised filter must not marginalise.</summary>
    public EquatableArray<string> KeepSampled { get; init; }

    /// <summary>Null unless the transition has a <c>[TimeStep]</c>.</summary>
    public TimelineSpec? Timeline { get; init; }

    public ShapeSpec State => Initial.Output;

    public IEnumerable<MethodSpec> Methods => [Initial, Transition, .. Sensors];

    /// <summary>Builds a method's graph again, with a named node for every field of the state.</summary>
    public Body Thaw(MethodSpec method, Graph? graph = null)
    {
        Body body = method.Body.Thaw(graph);
        State.Leaves(body.Graph);
        return body;
    }
}
