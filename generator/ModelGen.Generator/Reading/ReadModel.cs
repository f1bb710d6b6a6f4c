using Microsoft.CodeAnalysis;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading.Interpreting;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>A model that has been read, with the places in source that its diagnostics need.</summary>
/// <param name="Spec">What is cached.</param>
/// <param name="Methods">The initial method, the transition, and then the others in declaration order.</param>
/// <param name="Attribute">Where it is marked as a model.</param>
/// <param name="Access">Its symbols.</param>
internal sealed record ReadModel(ModelSpec Spec, IReadOnlyList<ReadMethod> Methods, Location Attribute, Access Access)
{
    public string Name => Access.Model.Name;

    public ReadMethod Initial => Methods[0];

    public ReadMethod Transition => Methods[1];

    public IEnumerable<ReadMethod> Sensors => Methods.Where(method => method.Spec.IsSensor);

    public IEnumerable<ReadMethod> Proposals => Methods.Where(method => method.Spec.Kind == MethodKind.Proposal);

    /// <summary>As in <see cref="ModelSpec.Methods"/>.</summary>
    public IEnumerable<ReadMethod> Steps => [Initial, Transition, .. Sensors];
}

/// <summary>A method that has been read, with the places in source that its diagnostics need.</summary>
/// <param name="Symbol">The method.</param>
/// <param name="Spec">What is cached.</param>
/// <param name="Trace">Its graph, and where its draws and opaque calls are.</param>
internal sealed record ReadMethod(IMethodSymbol Symbol, MethodSpec Spec, Trace Trace)
{
    public Location Place => Symbol.Place();

    /// <summary>Where a numbered draw is, or with none where the method is.</summary>
    public Location PlaceOf(int? draw) => draw is int number ? Trace.Draws[number] : Place;
}
