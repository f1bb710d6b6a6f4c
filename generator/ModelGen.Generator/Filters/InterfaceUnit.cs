using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>Declares the interface that a model's single-target filters share.</summary>
internal static class InterfaceUnit
{
    public static TypeDeclaration Declare(Support support)
    {
        ModelSpec model = support.Model;
        Method predict = new CallSite(support, model.Transition).AsPredict;
        List<Member> steps = [Abstract(predict, $"Moves the estimate through one <c>{model.Transition.Name}</c>.")];
        if (model.Initial.Inputs.Count > 0)
        {
            string summary =
                $"Starts again from <c>{model.Initial.Name}</c>, with inputs that <c>Reset()</c> then repeats.";
            steps.Insert(0, Abstract(new CallSite(support, model.Initial).AsRestart, summary));
        }

        foreach (MethodSpec sensor in model.Sensors)
        {
            var site = new CallSite(support, sensor);
            string missing = site.HasReading ? " A NaN in the reading is a missing component." : "";
            steps.Add(Abstract(site.AsUpdate, $"Updates the estimate with <c>{sensor.Name}</c>.{missing}"));
            steps.Add(
                Abstract(site.AsScore, $"What <c>{site.AsUpdate.Name}</c> would return, without changing the estimate.")
            );
            if (BatchSite.Suits(sensor))
            {
                steps.Add(Optional(new BatchSite(support, sensor).AsUpdate, DescribeBatch(site)));
            }

            if (ForecastSite.Suits(sensor))
            {
                var forecast = new ForecastSite(support, sensor);
                steps.Add(Optional(forecast.AsForecast, forecast.Summary));
            }
        }

        return new TypeDeclaration(TypeForm.Interface, FilterSpec.Interface, steps)
        {
            Access = model.Declaration.Accessibility,
            Bases = [Types.FilterInterface(model.State.TypeName)],
            Summary = "The steps of this model, which each of its single-target filters has.",
        };
    }

    private static string DescribeBatch(CallSite site)
    {
        string each = site.HasReading
            ? "Each reading is gated alone, and gets its own result"
            : "Each gets its own result";
        return $"One update with any number of <c>{site.Method.Name}</c>, which returns the joint result.\n"
            + $"A numeric input is shared, or an array or span with one for each.\n{each} if there is a span for them.";
    }

    // A class of the user's that implements the interface need not have it.
    private static Method Optional(Method method, string summary)
    {
        var reason = new Literal($"This filter is not a generated one, and does not implement '{method.Name}'.");
        var refuse = new Evaluate(new Filled("throw new global::System.NotSupportedException({0})", reason));
        return Abstract(method, summary) with { Body = Routine.Of(refuse) };
    }

    private static Method Abstract(Method method, string summary) =>
        method with
        {
            Access = Accesses.Implied,
            Body = null,
            InheritsSummary = false,
            Summary = summary,
        };
}
