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
    private readonly Lazy<MissingLikelihood[]> missingLikelihoods = new(() =>
        [.. model.Sensors.Select(CheckLikelihood).OfType<MissingLikelihood>()]
    );

    /// <summary>
    /// The model with the filters that it gets. One that names none gets the defaults that it admits, if there are any.
    /// </summary>
    /// <param name="errors">Where to add what stands in the way.</param>
    public ModelSpec Admit(List<Diagnostic> errors)
    {
        ModelSpec spec = model.Spec;
        FilterSpec[] refused = Array.FindAll(wanted, filter => !IsPossible(filter));
        if (refused.Length > 0 && (spec.NamesFilters || refused.Length == wanted.Length))
        {
            errors.AddRange(Refuse(refused));
            return spec;
        }

        foreach (FilterSpec filter in refused)
        {
            var missing = new MissingFilter(filter, WhyMissing(filter, instead: wanted.Except(refused).First()));
            spec = spec with { Filters = spec.Filters & ~filter.Kind, Missing = [.. spec.Missing, missing] };
        }

        if (spec.Filters.HasFlag(FilterKinds.Particle) && spec.AdvancedSampling)
        {
            errors.AddRange(new SamplingAdmission(model).Find());
        }

        return spec;
    }

    private static string Names(IEnumerable<FilterSpec> filters, string separator) =>
        string.Join(separator, filters.Select(filter => $"Filters.{filter.Kind}"));

    private static MissingLikelihood? CheckLikelihood(ReadMethod sensor)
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
            string field = sensor.Spec.Output.Fields[exception.Output].Name;
            return new MissingLikelihood(sensor.PlaceOf(exception.Draw), sensor.Spec.Name, field, exception.Message);
        }
    }

    private bool LacksLikelihood(FilterSpec filter) => filter.NeedsLikelihoods && missingLikelihoods.Value.Length > 0;

    private bool IsPossible(FilterSpec filter) => !LacksLikelihood(filter) && obstacles.To(filter) is null;

    // This is cached with the model, so it names no place.
    private string WhyMissing(FilterSpec filter, FilterSpec instead)
    {
        string opening = $"'{model.Name}' has no {filter.ClassName}, because";
        string other = $"{model.Name}.{instead.ClassName}";
        if (!LacksLikelihood(filter))
        {
            return $"{opening} {obstacles.To(filter)!.Reason}. Use {other} instead.";
        }

        MissingLikelihood first = missingLikelihoods.Value[0];
        return $"{opening} the likelihood of '{first.Sensor}' cannot be derived: '{first.Field}' {first.Reason}. "
            + $"Add the noise last, write the density in a [LogLikelihood] method, or use {other} instead.";
    }

    private IEnumerable<Diagnostic> Refuse(FilterSpec[] refused)
    {
        FilterSpec[] possible = [.. FilterSpec.All.Where(IsPossible)];
        string advice = "No filter can run the model as it is";
        ImmutableDictionary<string, string?> fix = ImmutableDictionary<string, string?>.Empty;
        if (possible.Length > 0)
        {
            string instead = Names(possible.Intersect(wanted).DefaultIfEmpty(possible[0]), " | ");
            advice = $"It can have {Names(possible, ", ")}: write [StateSpaceModel({instead})]";
            fix = fix.Add(FixKeys.Filters, instead);
        }

        Diagnostic Error(DiagnosticDescriptor rule, Location place, params object[] arguments) =>
            Diagnostic.Create(rule, place, [model.Attribute], fix, arguments);

        if (refused.Any(LacksLikelihood))
        {
            string otherwise = possible.Length > 0 ? $"Or keep the model as it is. {advice}" : advice;
            return missingLikelihoods.Value.Select(each =>
                Error(Rules.NoLikelihood, each.Place, each.Sensor, each.Field, each.Reason, otherwise)
            );
        }

        return from filters in refused.GroupBy(obstacles.To)
            let obstacle = filters.Key!
            let names = Names(filters, " or ")
            select Error(Rules.FilterNotPossible, obstacle.Location, model.Name, names, obstacle.Reason, advice);
    }

    /// <summary>A field of a sensor that has no density, and why, as the rest of a sentence about it.</summary>
    private sealed record MissingLikelihood(Location Place, string Sensor, string Field, string Reason);
}
