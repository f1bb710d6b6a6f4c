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
internal sealed class Admission(
    ModelSpec model,
    IReadOnlyList<ReadMethod> methods,
    string modelName,
    Location attribute
)
{
    private const int MostGridAxes = 3;

    private Diagnostic[]? missingLikelihoods;

    private IEnumerable<ReadMethod> Steps => methods.Where(method => method.Spec.Kind != MethodKind.Proposal);

    private Diagnostic[] MissingLikelihoods =>
        missingLikelihoods ??= [
            .. methods
                .Where(method => method.Spec.Kind == MethodKind.Measurement)
                .Select(CheckLikelihood)
                .OfType<Diagnostic>(),
        ];

    public IEnumerable<Diagnostic> Find()
    {
        FilterKinds[] kinds = [.. Units.All.Select(unit => unit.Kind)];
        if ((model.Filters & ~Units.Gaussian) != 0 && MissingLikelihoods.Length > 0)
        {
            return MissingLikelihoods;
        }

        var refused = kinds
            .Where(kind => model.Filters.HasFlag(kind))
            .Select(kind => (Kind: kind, Obstacle: ObstacleTo(kind)))
            .Where(each => each.Obstacle is not null)
            .ToArray();
        if (refused.Length == 0)
        {
            return model.Filters.HasFlag(FilterKinds.Particle) && model.AdvancedSampling
                ? new SamplingAdmission(model, methods, modelName).Find()
                : [];
        }

        FilterKinds[] possible =
        [
            .. kinds.Where(kind =>
                ObstacleTo(kind) is null && (Units.Gaussian.HasFlag(kind) || MissingLikelihoods.Length == 0)
            ),
        ];
        FilterKinds[] kept = [.. possible.Where(kind => model.Filters.HasFlag(kind))];
        string instead = Names(kept.Length > 0 ? kept : possible.Take(1), " | ");
        string advice =
            possible.Length == 0
                ? "No filter can run the model as it is"
                : $"It can have {Names(possible, ", ")}: write [StateSpaceModel({instead})]";
        ImmutableDictionary<string, string?> fix =
            possible.Length == 0
                ? ImmutableDictionary<string, string?>.Empty
                : ImmutableDictionary<string, string?>.Empty.Add(FixKeys.Filters, instead);
        return refused
            .GroupBy(each => each.Obstacle!)
            .Select(group =>
                Diagnostic.Create(
                    Rules.FilterNotPossible,
                    group.Key.Location,
                    [attribute],
                    fix,
                    modelName,
                    Names(group.Select(each => each.Kind), " or "),
                    group.Key.Reason,
                    advice
                )
            );
    }

    private static string Names(IEnumerable<FilterKinds> kinds, string separator) =>
        string.Join(separator, kinds.Select(kind => $"Filters.{kind}"));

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
            return Diagnostic.Create(
                Rules.NoLikelihood,
                location,
                sensor.Spec.Name,
                sensor.Spec.Output.Fields[exception.Output].Name,
                exception.Message
            );
        }
    }

    private static Obstacle? GaussianObstacle(ReadMethod method)
    {
        string name = method.Spec.Name;
        if (method.Spec.Kind == MethodKind.LogLikelihood)
        {
            return new Obstacle(
                method.Symbol.Place(),
                $"'{name}' gives only a density, with no predicted reading to linearise"
            );
        }

        if (method.Spec.Output.Fields.FirstOrDefault(field => field.IsDiscrete) is { } discrete)
        {
            return new Obstacle(
                method.Symbol.Place(),
                $"'{discrete.Name}' is discrete, which a normal distribution cannot be"
            );
        }

        return Walk.Find(Op.Draw, method.Trace.Body.Outputs)
            .Select(draw =>
                DrawFault(draw) is { } fault ? new Obstacle(method.Trace.Draws[draw.Index], $"'{name}' {fault}") : null
            )
            .FirstOrDefault(obstacle => obstacle is not null);
    }

    private static string? DrawFault(Node draw) =>
        Distribution.Of(draw).IsChoice ? "makes a random choice, which a mean and a variance cannot stand for"
        : Distribution.Of(draw) == Distribution.StudentT && (draw.Args[1] <= 2).IsTrue
            ? "draws from a Student's t with at most 2 degrees of freedom, which has no finite variance"
        : LoopNoise.IsNested(draw) ? "draws inside two nested loops whose counts are not constant"
        : null;

    private Obstacle? ObstacleTo(FilterKinds kind) =>
        Units.Gaussian.HasFlag(kind) ? Steps.Select(GaussianObstacle).FirstOrDefault(obstacle => obstacle is not null)
        : kind == FilterKinds.Grid ? GridObstacle()
        : kind == FilterKinds.RaoBlackwellized ? SplitObstacle()
        : null;

    private Obstacle? GridObstacle()
    {
        int[] continuous =
        [
            .. Enumerable.Range(0, model.State.Count).Where(field => !model.State.Fields[field].IsDiscrete),
        ];
        if (continuous.Length > MostGridAxes)
        {
            return new Obstacle(
                methods[0].Symbol.Place(),
                $"its state has {continuous.Length} continuous fields, and a grid can have {MostGridAxes}"
            );
        }

        Node[][] draws =
        [
            .. continuous.Select(field =>
                Walk.Find(Op.Draw, methods[1].Trace.Body.Outputs[field])
                    .Where(draw => !Distribution.Of(draw).IsChoice)
                    .ToArray()
            ),
        ];
        if (
            draws.Any(each => each.Length == 0)
            || draws.SelectMany(each => each).Distinct().Count() < continuous.Length
        )
        {
            return new Obstacle(
                methods[1].Symbol.Place(),
                $"'{model.Transition.Name}' does not give each continuous field noise of its own, so it has no density to integrate"
            );
        }

        return methods
            .Take(2)
            .Select(method =>
                SamplingAdmission.MissingDensity(model, method) is var (location, reason)
                    ? new Obstacle(location, "it needs " + reason)
                    : null
            )
            .FirstOrDefault(each => each is not null);
    }

    private Obstacle? SplitObstacle()
    {
        if (
            model.KeepSampled.FirstOrDefault(name =>
                !model.State.Fields.Any(field => LinearSplit.Names(name, field))
            ) is
            { } stranger
        )
        {
            return new Obstacle(attribute, $"KeepSampled names '{stranger}', which is not a field of the state");
        }

        var split = new LinearSplit(model, Steps.Select(method => method.Trace.Body));
        if (split.Linear.Length > 0 || split.LastObstacle is not var (index, node))
        {
            return split.Linear.Length > 0
                ? null
                : new Obstacle(
                    attribute,
                    "every field is discrete, an angle or kept sampled, which leaves nothing to marginalise"
                );
        }

        ReadMethod culprit = Steps.ElementAt(index);
        SyntaxNode? source =
            culprit.Spec.Kind == MethodKind.LogLikelihood ? null : culprit.Trace.Sources.ElementAtOrDefault(node.Id);
        return new Obstacle(
            source?.GetLocation() ?? culprit.Symbol.Place(),
            $"no field is linear and Gaussian given the others: the last that could be is lost to '{source?.Excerpt() ?? culprit.Spec.Name}'"
        );
    }

    private sealed record Obstacle(Location Location, string Reason);
}
