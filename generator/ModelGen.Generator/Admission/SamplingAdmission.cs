using Microsoft.CodeAnalysis;
using ModelGen.Generator.Analysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Admission;

/// <summary>
/// Checks that a model's transition can be run again within an update, and that its proposals can be corrected for.
/// </summary>
internal sealed class SamplingAdmission(ReadModel model)
{
    public IEnumerable<Diagnostic> Find()
    {
        if (Replayed.UnheldInput(model.Spec) is { } input)
        {
            return [RefuseInput(input)];
        }

        Diagnostic[] mismatches = [.. model.Proposals.Select(CheckSignature).OfType<Diagnostic>()];
        if (mismatches.Length > 0 || !model.Proposals.Any())
        {
            return mismatches;
        }

        return model.Proposals.Prepend(model.Transition).Select(CheckDensity).OfType<Diagnostic>();
    }

    private Diagnostic Refuse(string feature, Location place, string reason, string advice) =>
        Diagnostic.Create(Rules.FilterNotPossible, place, model.Name, feature, reason, advice);

    private Diagnostic RefuseInput(string input)
    {
        IParameterSymbol parameter = model.Transition.Symbol.Parameters.First(each => each.Identifier() == input);
        string reason =
            $"the transition's input '{input}' is used by the state or in a loop, "
            + "and so cannot be kept until the update as a few numbers";
        return Refuse("advanced sampling", parameter.Place(), reason, "Make it a property of the model");
    }

    private Diagnostic? CheckSignature(ReadMethod proposal) =>
        Mismatch(proposal.Spec) is { } fault
            ? Diagnostic.Create(Rules.BadSignature, proposal.Place, proposal.Spec.Name, fault)
            : null;

    private string? Mismatch(MethodSpec proposal)
    {
        MethodSpec transition = model.Spec.Transition;
        MethodSpec? sensor = model.Spec.Sensors.FirstOrDefault(each => each.Name == proposal.Sensor);
        bool isFirst = model.Spec.Proposals.First(each => each.Sensor == proposal.Sensor) == proposal;
        if (sensor is null || !isFirst)
        {
            return $"must name a sensor that has no other proposal, not '{proposal.Sensor}'";
        }

        bool needsReading = sensor.Kind == MethodKind.Measurement;
        bool takesReading =
            proposal.Inputs is [{ IsNumeric: true } first, ..] && first.TypeName == sensor.Output.TypeName;
        if (needsReading && !takesReading)
        {
            return $"must take the reading of '{sensor.Name}' after the state";
        }

        InputSpec[] available = [.. transition.Inputs.Where(input => input.IsNumeric), .. sensor.Inputs];
        bool IsUnknown(InputSpec input) =>
            available.FirstOrDefault(each => each.Name == input.Name)?.TypeName != input.TypeName;
        if (proposal.Inputs.Skip(needsReading ? 1 : 0).FirstOrDefault(IsUnknown) is { } unknown)
        {
            return $"takes '{unknown.Name}', but its name and type are those of no input of '{sensor.Name}', "
                + $"and of no numeric input of '{transition.Name}'";
        }

        return null;
    }

    private Diagnostic? CheckDensity(ReadMethod method)
    {
        const string Advice = "Add the noise last, or use Proposal.LocallyOptimal";
        Obstacle? obstacle = new Obstacles(model).ToDensity(method);
        return obstacle is null
            ? null
            : Refuse("a [Proposal]", obstacle.Location, "its weights need " + obstacle.Reason, Advice);
    }
}
