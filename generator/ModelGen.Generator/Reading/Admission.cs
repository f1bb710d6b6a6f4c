using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using ModelGen.Generator.Analysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Filters;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>Checks that a model can have the filters that it asks for, while the places in its source are still known.</summary>
internal sealed class Admission(ModelSpec model, IReadOnlyList<ReadMethod> methods, string modelName, Location attribute)
{
    private Diagnostic[]? missingLikelihoods;

    private Diagnostic[] MissingLikelihoods => missingLikelihoods ??= [.. methods.Where(method => method.Spec.Kind == MethodKind.Measurement).Select(CheckLikelihood).OfType<Diagnostic>()];

    public IEnumerable<Diagnostic> Find()
    {
        FilterKinds[] kinds = [.. Units.All.Select(unit => unit.Kind)];
        if ((model.Filters & ~Units.Gaussian) != 0 && MissingLikelihoods.Length > 0)
        {
            return MissingLikelihoods;
        }

        var refused = kinds.Where(kind => model.Filters.HasFlag(kind)).Select(kind => (Kind: kind, Obstacle: ObstacleTo(kind))).Where(each => each.Obstacle is not null).ToArray();
        if (refused.Length == 0)
        {
            return model.Filters.HasFlag(FilterKinds.Particle) && model.AdvancedSampling ? new SamplingAdmission(model, methods, modelName).Find() : [];
        }

        FilterKinds[] possible = [.. kinds.Where(kind => ObstacleTo(kind) is null && (Units.Gaussian.HasFlag(kind) || MissingLikelihoods.Length == 0))];
        FilterKinds[] kept = [.. possible.Where(kind => model.Filters.HasFlag(kind))];
        string instead = Names(kept.Length > 0 ? kept : possible.Take(1), " | ");
        string advice = possible.Length == 0 ? "No filter can run the model as it is" : $"It can have {Names(possible, ", ")}: write [StateSpaceModel({instead})]";
        ImmutableDictionary<string, string?> fix = possible.Length == 0 ? ImmutableDictionary<string, string?>.Empty : ImmutableDictionary<string, string?>.Empty.Add(FixKeys.Filters, instead);
        return refused.GroupBy(each => each.Obstacle!).Select(group => Diagnostic.Create(
            Rules.FilterNotPossible, group.Key.Location, [attribute], fix, modelName, Names(group.Select(each => each.Kind), " or "), group.Key.Reason, advice));
    }

    private static string Names(IEnumerable<FilterKinds> kinds, string separator) => string.Join(separator, kinds.Select(kind => $"Filters.{kind}"));

    private static Diagnostic? CheckLikelihood(ReadMethod sensor)
    {
        try
        {
            Likelihood.Of(sensor.Trace.Body, sensor.Spec.Output);
            return null;
        }
        catch (NoDensityException exception)
        {
            Location location = exception.Draw is int draw ? sensor.Trace.Draws[draw] : sensor.Symbol.Place();
            return Diagnostic.Create(Rules.NoLikelihood, location, sensor.Spec.Name, sensor.Spec.Output.Fields[exception.Output].Name, exception.Message);
        }
    }

    private static Obstacle? GaussianObstacle(ReadMethod method)
    {
        string name = method.Spec.Name;
        if (method.Spec.Kind == MethodKind.LogLikelihood)
        {
            return new Obstacle(method.Symbol.Place(), $"'{name}' gives only a density, with no predicted reading to linearise");
        }

        if (method.Spec.Output.Fields.FirstOrDefault(field => field.IsDiscrete) is { } discrete)
        {
            return new Obstacle(method.Symbol.Place(), $"'{discrete.Name}' is discrete, which a normal distribution cannot be");
        }

        return Walk.Find(Op.Draw, method.Trace.Body.Outputs).Select(draw => DrawFault(draw) is { } fault ? new Obstacle(method.Trace.Draws[draw.Index], $"'{name}' {fault}") : null)
            .FirstOrDefault(obstacle => obstacle is not null);
    }

    private static string? DrawFault(Node draw) =>
        Distribution.Of(draw).IsChoice ? "makes a random choice, which a mean and a variance cannot stand for"
        : Distribution.Of(draw) == Distribution.StudentT && (draw.Args[1] <= 2).IsTrue ? "draws from a Student's t with at most 2 degrees of freedom, which has no finite variance"
        : LoopNoise.IsNested(draw) ? "draws inside two nested loops whose counts are not constant"
        : null;

    private Obstacle? ObstacleTo(FilterKinds kind) => Units.Gaussian.HasFlag(kind) ? methods.Where(method => method.Spec.Kind != MethodKind.Proposal).Select(GaussianObstacle).FirstOrDefault(obstacle => obstacle is not null) : null;

    private sealed record Obstacle(Location Location, string Reason);
}
