using Microsoft.CodeAnalysis;
using ModelGen.Generator.Analysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Reading;

/// <summary>Checks that a model's transition can be run again within an update, and that its proposals can be corrected for.</summary>
internal sealed class SamplingAdmission(ModelSpec model, IReadOnlyList<ReadMethod> methods, string modelName)
{
    public IEnumerable<Diagnostic> Find()
    {
        if (Replayed.UnheldInput(model) is { } input)
        {
            return
            [
                Diagnostic.Create(
                    Rules.FilterNotPossible,
                    methods[1].Symbol.Parameters.First(parameter => parameter.Identifier() == input).Place(),
                    modelName,
                    "advanced sampling",
                    $"the transition's input '{input}' is used by the state or in a loop, and so cannot be kept until the update as a few numbers",
                    "Make it a property of the model"
                ),
            ];
        }

        ReadMethod[] proposals = [.. methods.Where(method => method.Spec.Kind == MethodKind.Proposal)];
        Diagnostic[] mismatches =
        [
            .. proposals
                .Select(proposal =>
                    Mismatch(proposal.Spec) is { } fault
                        ? Diagnostic.Create(Rules.BadSignature, proposal.Symbol.Place(), proposal.Spec.Name, fault)
                        : null
                )
                .OfType<Diagnostic>(),
        ];
        return mismatches.Length > 0 || proposals.Length == 0
            ? mismatches
            : proposals.Prepend(methods[1]).Select(CheckDensity).OfType<Diagnostic>();
    }

    /// <summary>Where and why a method that returns the state has no density; null if it has one.</summary>
    public static (Location Location, string Reason)? MissingDensity(ModelSpec model, ReadMethod method)
    {
        try
        {
            Graph graph = method.Trace.Body.Graph;
            Likelihood.Of(
                method.Trace.Body,
                model.State,
                Likelihood.ReadingOf(graph, model.State),
                [.. model.State.Fields.Select(_ => graph.True)]
            );
            return null;
        }
        catch (NoDensityException exception)
        {
            return (
                exception.Draw is int draw ? method.Trace.Draws[draw] : method.Symbol.Place(),
                $"the density of '{method.Spec.Name}', in which '{model.State.Fields[exception.Output].Name}' {exception.Message}"
            );
        }
    }

    private string? Mismatch(MethodSpec proposal)
    {
        if (
            model.Sensors.FirstOrDefault(each => each.Name == proposal.Sensor) is not { } sensor
            || model.Proposals.First(each => each.Sensor == proposal.Sensor) != proposal
        )
        {
            return $"must name a sensor that has no other proposal, not '{proposal.Sensor}'";
        }

        bool takesReading = sensor.Kind == MethodKind.Measurement;
        if (
            takesReading
            && (
                proposal.Inputs is not [{ Fields.Count: > 0 } reading, ..] || reading.TypeName != sensor.Output.TypeName
            )
        )
        {
            return $"must take the reading of '{sensor.Name}' after the state";
        }

        IEnumerable<InputSpec> available = model
            .Transition.Inputs.Where(input => input.Fields.Count > 0)
            .Concat(sensor.Inputs);
        InputSpec? stranger = proposal
            .Inputs.Skip(takesReading ? 1 : 0)
            .FirstOrDefault(input =>
                available.FirstOrDefault(each => each.Name == input.Name)?.TypeName != input.TypeName
            );
        return stranger is null
            ? null
            : $"takes '{stranger.Name}', but its name and type are those of no input of '{sensor.Name}', and of no numeric input of '{model.Transition.Name}'";
    }

    private Diagnostic? CheckDensity(ReadMethod method) =>
        MissingDensity(model, method) is var (location, reason)
            ? Diagnostic.Create(
                Rules.FilterNotPossible,
                location,
                modelName,
                "a [Proposal]",
                "its weights need " + reason,
                "Add the noise last, or use Proposal.LocallyOptimal"
            )
            : null;
}
