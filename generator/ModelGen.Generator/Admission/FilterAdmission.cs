using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using ModelGen.Generator.Analysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading;
using MethodKind = ModelGen.Generator.Models.MethodKind;

namespace ModelGen.Generator.Admission;

/// <summary>Checks that a model can have the filters that it asks for, and says which it could have instead.</summary>
internal sealed class FilterAdmission(ReadModel model)
{
    private readonly Obstacles obstacles = new(model);
    private readonly FilterSpec[] wanted = [.. FilterSpec.In(model.Spec.Filters)];
    private readonly Lazy<Diagnostic[]> missingLikelihoods = new(() =>
        [.. model.Sensors.Select(CheckLikelihood).OfType<Diagnostic>()]
    );

    public IEnumerable<Diagnostic> Find()
    {
        if (wanted.Any(LacksLikelihood))
        {
            return missingLikelihoods.Value;
        }

        IGrouping<Obstacle?, FilterSpec>[] refused =
        [
            .. wanted.GroupBy(obstacles.To).Where(group => group.Key is not null),
        ];
        if (refused.Length > 0)
        {
            return Refuse(refused);
        }

        bool replays = model.Spec.Filters.HasFlag(FilterKinds.Particle) && model.Spec.AdvancedSampling;
        return replays ? new SamplingAdmission(model).Find() : [];
    }

    private static string Names(IEnumerable<FilterSpec> filters, string separator) =>
        string.Join(separator, filters.Select(filter => $"Filters.{filter.Kind}"));

    private static Diagnostic? CheckLikelihood(ReadMethod sensor)
    {
        if (sensor.Spec.Kind == MethodKind.LogLikelihood)
        {
            return null;
        }

        try
        {
            Likelihood.Of(sensor.Trace.Body, sensor.Spec.Output);
            return null;
        }
        catch (NoDensityException exception)
        {
            Location place = sensor.PlaceOf(exception.Draw);
            string field = sensor.Spec.Output.Fields[exception.Output].Name;
            return Diagnostic.Create(Rules.NoLikelihood, place, sensor.Spec.Name, field, exception.Message);
        }
    }

    private bool LacksLikelihood(FilterSpec filter) => !filter.IsGaussian && missingLikelihoods.Value.Length > 0;

    private IEnumerable<Diagnostic> Refuse(IEnumerable<IGrouping<Obstacle?, FilterSpec>> refused)
    {
        FilterSpec[] possible = [.. FilterSpec.All.Where(each => obstacles.To(each) is null && !LacksLikelihood(each))];
        string advice = "No filter can run the model as it is";
        ImmutableDictionary<string, string?> fix = ImmutableDictionary<string, string?>.Empty;
        if (possible.Length > 0)
        {
            string instead = Names(possible.Intersect(wanted).DefaultIfEmpty(possible[0]), " | ");
            advice = $"It can have {Names(possible, ", ")}: write [StateSpaceModel({instead})]";
            fix = fix.Add(FixKeys.Filters, instead);
        }

        foreach (IGrouping<Obstacle?, FilterSpec> filters in refused)
        {
            Obstacle obstacle = filters.Key!;
            object[] arguments = [model.Name, Names(filters, " or "), obstacle.Reason, advice];
            yield return Diagnostic.Create(
                Rules.FilterNotPossible,
                obstacle.Location,
                [model.Attribute],
                fix,
                arguments
            );
        }
    }
}
