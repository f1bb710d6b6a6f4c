using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares a class in the place of a default filter that the model does not admit. Naming it is an error that says
/// why. It has the real filter's members, so that this is the only error.
/// </summary>
internal static class StandInUnit
{
    private const string DiagnosticId = "MG0023";

    public static TypeDeclaration Declare(FilterClass filter, MissingFilter missing)
    {
        ModelSpec model = filter.Model;
        string reason = filter.Names.TakeMember("Reason");
        string refuse = filter.Names.TakeMember("Refuse");
        Foundation foundation = missing.Filter.IsGaussian
            ? EkfUnit.BuiltOn([])
            : ParticleUnit.BuiltOn("ParticleEngine", []);

        // Only code that is itself obsolete can get past the error, and it gets no further than the constructor.
        var fail = new Evaluate(new Filled("throw new §FilterException({0})", new Symbol(reason)));
        Method Failing(Method method) => method with { Body = Routine.Of(fail) };
        Parameter[] parameters = filter.ConstructorParameters(foundation);
        Expression[] toBase = [filter.Support.Shape, new Invocation(new Symbol(refuse))];
        List<Member> members =
        [
            new Field(FieldForm.Constant, reason, "string", new Literal(missing.Reason)) { Access = Accesses.Private },
            new Constructor(parameters, ChainsToBase: true, toBase, Routine.Of()) { Summary = "Cannot be used." },
            Failing(filter.Site(model.Initial).AsReset),
            Failing(filter.Site(model.Transition).AsPredict),
        ];
        if (model.Initial.Inputs.Count > 0)
        {
            members.Add(Failing(filter.Site(model.Initial).AsRestart));
        }

        if (missing.Filter.IsGaussian)
        {
            members.Add(Failing(DenseUnit.ResetToStationary(filter)));
        }

        foreach (CallSite sensor in model.Sensors.Select(filter.Site))
        {
            members.AddRange([Failing(sensor.AsUpdate), Failing(sensor.AsScore)]);
            if (BatchSite.Suits(sensor.Method))
            {
                members.Add(Failing(new BatchSite(filter.Support, sensor.Method).AsUpdate));
            }

            if (ForecastSite.Suits(sensor.Method))
            {
                members.Add(Failing(new ForecastSite(filter.Support, sensor.Method).AsForecast));
            }
        }

        var newEngine = new Method(refuse, Types.Library(foundation.Engine));
        members.Add(Failing(newEngine) with { Access = Accesses.Private, Form = MethodForm.Static });

        var obsolete = new Filled(
            "global::System.ObsoleteAttribute({0}, error: true, DiagnosticId = {1})",
            new Literal(missing.Reason),
            new Literal(DiagnosticId)
        );
        return new TypeDeclaration(TypeForm.SealedClass, missing.Filter.ClassName, members)
        {
            Access = model.Declaration.Accessibility,
            Attributes = [obsolete],
            Bases = [Types.Library(foundation.Base, model.State.TypeName), FilterSpec.Interface],
            Summary = "The model does not admit this filter. Using it is an error, which says why.",
        };
    }
}
